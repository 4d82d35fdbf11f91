"""Protobuf definitions and the code that `make proto` generates from them."""
