"""Writes beats with librdkafka and fastavro, using nothing of ours but the schema file."""
import io
import json
import sys

import fastavro
from confluent_kafka import Producer
from fastavro.schema import fingerprint, to_parsing_canonical_form

job = json.load(sys.stdin)
schema = fastavro.schema.load_schema(job["schema"])
prefix = b"\xc3\x01" + bytes.fromhex(fingerprint(to_parsing_canonical_form(schema), "CRC-64-AVRO"))
producer = Producer({"bootstrap.servers": job["brokers"], "linger.ms": 200, **job["config"]})
if "transactional.id" in job["config"]:
    producer.init_transactions()
    producer.begin_transaction()

partitions = []
for i, beat in enumerate(job["beats"]):
    value = io.BytesIO()
    fastavro.schemaless_writer(value, schema, beat)
    placed = {"partition": i % 3} if job.get("spread") else {}
    producer.produce(
        job["topic"],
        key=job.get("key"),
        value=prefix + value.getvalue(),
        on_delivery=lambda error, message: sys.exit(str(error)) if error else partitions.append(message.partition()),
        **placed,
    )
producer.flush()
if "transactional.id" in job["config"]:
    producer.commit_transaction()
print(json.dumps(sorted(set(partitions))))
