from .prover import (
    certify as certify,
    never_negative as never_negative,
    prove as prove,
    prove_over as prove_over,
)
from .record import Certificate as Certificate, Claim as Claim
from .scales import scales_of_values as scales_of_values
