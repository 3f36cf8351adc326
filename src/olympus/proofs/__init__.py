"""Identity proofs and the provers that check them."""
