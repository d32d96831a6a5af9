//! Finding markers in a grey picture.
