"""HRV by NeuroKit2, from beats of which it picks the normal intervals itself."""
import json
import sys

import neurokit2
import numpy

beats = json.load(sys.stdin)
pairs = [(a["timestamp"], b["timestamp"]) for a, b in zip(beats, beats[1:]) if a["qrs"] == b["qrs"] == "N"]
intervals = numpy.array([end - start for start, end in pairs], dtype=float)
times = numpy.array([(end - beats[0]["timestamp"]) / 1000 for _, end in pairs])
row = neurokit2.hrv_time({"RRI": intervals, "RRI_Time": times}).iloc[0]
print(json.dumps({"count": len(pairs), **{name: float(row[f"HRV_{name}"]) for name in ["MeanNN", "SDNN", "RMSSD", "pNN50"]}}))
