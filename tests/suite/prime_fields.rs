//! Every operation in a prime field.
