//! Text in any script, as glyphs and outlines.
