import java.util.HexFormat;
import java.util.Map;
import java.util.Scanner;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.serialization.ByteArraySerializer;
import org.apache.kafka.common.serialization.LongSerializer;

/** Reads lines of "userId valueInHex", sends each to heart-beats, and prints its key in hex and its partition. */
public class JavaProducer {
  public static void main(String[] args) throws Exception {
    Map<String, Object> config = Map.of("bootstrap.servers", args[0], "compression.type", args[1], "linger.ms", 0);
    var keys = new LongSerializer();
    try (var producer = new KafkaProducer<>(config, keys, new ByteArraySerializer()); var in = new Scanner(System.in)) {
      while (in.hasNext()) {
        long userId = in.nextLong();
        var sent = producer.send(new ProducerRecord<>("heart-beats", userId, HexFormat.of().parseHex(in.next()))).get();
        System.out.println(HexFormat.of().formatHex(keys.serialize("", userId)) + " " + sent.partition());
      }
    }
  }
}
