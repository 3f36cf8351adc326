"""A refresh: new epoch keys everywhere, and with them perhaps a new descriptor.

1. Approve. Each operator does, at their own pIdP and in their own time.
2. Stage. With its seed, from the kit or from the peers' pieces, a pIdP derives the next keys and stores them.
3. Activate. Once every peer has answered under the staged keys, and a test signature verifies, the old keys go.
"""
