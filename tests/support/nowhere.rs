//! A screen that shows nothing, and at which nobody presses a key.

use crowdtable::internals::display::Key;
use crowdtable::internals::render::Canvas;
use crowdtable::internals::table::Screen;

pub struct Nowhere(pub [u32; 2]);

impl Screen for Nowhere {
    fn size(&self) -> [u32; 2] {
        self.0
    }

    fn show(&mut self, _: &Canvas) -> anyhow::Result<()> {
        Ok(())
    }

    fn keys(&mut self) -> Option<Vec<Key>> {
        Some(Vec::new())
    }
}
