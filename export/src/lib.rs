//! Export of hdsl programs as Scorpion and Fast Downward plugins.
