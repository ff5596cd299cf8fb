"""A slow, plain verifier for fdgs, written from the specification in docs/spec.

Start reading at `verifier`. Names follow docs/spec/notation.md.
"""
