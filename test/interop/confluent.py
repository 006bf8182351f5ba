"""Writes beats and reads rates with Confluent's own serializers, through a Schema Registry."""
import json
import math
import struct
import sys

from confluent_kafka import Consumer, Producer
from confluent_kafka.schema_registry import SchemaRegistryClient, topic_subject_name_strategy
from confluent_kafka.schema_registry.avro import AvroDeserializer, AvroSerializer
from confluent_kafka.serialization import MessageField, SerializationContext

job = json.load(sys.stdin)
registry = SchemaRegistryClient({"url": job["registry"], "basic.auth.user.info": job["login"]})
by_topic = {"subject.name.strategy": topic_subject_name_strategy}

serialize = AvroSerializer(registry, json.dumps(job["writerSchema"]), conf=by_topic)
producer = Producer({"bootstrap.servers": job["brokers"], "partitioner": "murmur2"})
written = []
for beat in job["beats"]:
    written.append(serialize(beat, SerializationContext("heart-beats", MessageField.VALUE)))
    producer.produce("heart-beats", key=struct.pack(">q", beat["userId"]), value=written[-1])
producer.flush()

deserialize = AvroDeserializer(registry, conf=by_topic)
consumer = Consumer({"bootstrap.servers": job["brokers"], "group.id": job["group"], "auto.offset.reset": "earliest"})
consumer.subscribe(["heart-rates"])
rates = []
while len(rates) < len(job["beats"]):
    message = consumer.poll(60)
    if message is None:
        sys.exit("no rate within a minute")
    rate = deserialize(message.value(), SerializationContext("heart-rates", MessageField.VALUE))
    if struct.unpack(">q", message.key())[0] == job["beats"][0]["userId"]:
        rate["timestamp"] = round(rate["timestamp"].timestamp() * 1000)
        rate["value"] = None if math.isnan(rate["value"]) else rate["value"]
        rates.append(rate)
consumer.close()
print(json.dumps({"written": [value.hex() for value in written], "rates": rates}))
