# Shor's order finding. The outcome is a binary fraction k/r, where r is the order of a modulo N.
# For 7 modulo 15 it is 0, 1/4, 1/2 or 3/4, so r is 4, and gcd(7**2 - 1, 15) gives the factor 3.
# To count a larger one: qim stats circuits/shor.yaml --set N=4294967291 --set t=64
import: [std]
params:
  - nat N = 15
  - nat a = 7
  - nat n = ceil(log2(N))
  - nat t = 4
requires:
  - n >= 1 and N % 2 == 1 and N <= 2**n
  - gcd(a, N) == 1
program:
  - new counter[t] work[2*n+2]
  - order_finding(t, n, a, N) counter work
  - measure counter -> fraction
  - discard work
tests:
  - probabilities: {"0000": 0.25, "0100": 0.25, "1000": 0.25, "1100": 0.25}
