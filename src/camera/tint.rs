//! A frame's colour, coarsely: enough to tell a hand from a table of the same grey.

/// One sample of blue and red difference for each cell of the frame. Empty for a grey camera.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Tint {
    pub(super) samples: Vec<[i8; 2]>,
    columns: usize,
    cell_px: [usize; 2],
    /// The frame's width, if it was flipped left to right after it was decoded.
    mirrored_in: Option<usize>,
}

impl Tint {
    /// Empties it, to be filled row by row.
    pub(super) fn restart(&mut self, columns: usize, cell_px: [usize; 2]) {
        self.samples.clear();
        (self.columns, self.cell_px, self.mirrored_in) = (columns, cell_px, None);
    }

    /// Takes the middle of each cell from a frame of this size.
    pub fn sample(&mut self, size: [usize; 2], chroma_at: impl Fn(usize, usize) -> [i8; 2]) {
        const CELL_PX: usize = 8;
        let middles = |length: usize| (CELL_PX / 2..length).step_by(CELL_PX);
        self.restart(middles(size[0]).len(), [CELL_PX; 2]);
        for y in middles(size[1]) {
            (self.samples).extend(middles(size[0]).map(|x| chroma_at(x, y)));
        }
    }

    /// Follows a frame of this width that is flipped left to right.
    pub fn mirror(&mut self, width: u32) {
        self.mirrored_in = self.mirrored_in.xor(Some(width as usize));
    }

    pub fn at(&self, [x, y]: [usize; 2]) -> Option<[i8; 2]> {
        let x = (self.mirrored_in).map_or(Some(x), |width| width.checked_sub(x + 1))?;
        let column = x
            .checked_div(self.cell_px[0])?
            .min(self.columns.checked_sub(1)?);
        (self
            .samples
            .get(y / self.cell_px[1] * self.columns + column))
        .copied()
    }
}

/// As JPEG has it, less 128.
pub fn chroma(rgb: [u8; 3]) -> [i8; 2] {
    let [red, green, blue] = rgb.map(i32::from);
    [
        128 * blue - 43 * red - 85 * green,
        128 * red - 107 * green - 21 * blue,
    ]
    .map(|difference| (difference >> 8) as i8)
}
