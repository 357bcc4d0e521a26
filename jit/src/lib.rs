//! Compilation of hdsl programs to machine code.
