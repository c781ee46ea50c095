// Adds 3 and 2 in Fourier space (Draper). Element 0 is the least significant bit, and qim prints it on the left.
OPENQASM 3.0;
include "stdgates.inc";

gate fourier low, middle, high {
  h high;
  cp(pi/2) middle, high;
  cp(pi/4) low, high;
  h middle;
  cp(pi/2) low, middle;
  h low;
}

qubit[2] a;
qubit[3] b;
bit[3] total;

x a;
x b[1];
fourier b[0], b[1], b[2];
for uint i in [0:1] {
  for uint j in [i:2] {
    cp(pi / 2**(j - i)) a[i], b[j];
  }
}
inv @ fourier b[0], b[1], b[2];
total = measure b;
