"""`make bench`."""

from benchmarks import maths

for name, measured in maths.measure().items():
    print(f"{name:28} {measured.milliseconds:6.2f} ms {measured.signatures:6.2f} RSA signatures")
