//! The brightness of a JPEG frame, and of its colour only each block's mean.
//!
//! Decoding costs more than finding the markers does, so the kind of JPEG that cameras send has
//! a decoder of its own. It allocates nothing per frame, supplies the Huffman tables that
//! webcams leave out, and notices lost data. zune-jpeg reads the other kinds.

mod bits;
mod header;
mod huffman;
mod idct;

use image::GrayImage;
use zune_core::bytestream::ZCursor;
use zune_core::colorspace::ColorSpace;
use zune_core::options::DecoderOptions;

use super::Tint;
use super::raw::reshape;
use bits::{Bits, Scan};
use header::{Header, Kind};
use huffman::Tables;
use idct::Block;

#[derive(Default)]
pub struct LumaDecoder {
    /// Of the last frame.
    pub tint: Tint,
    tables: Tables,
    scan: Scan,
    /// The luma blocks of one row of coding units, row by row.
    blocks: Vec<Block>,
    /// Eight rows of pixels, for a picture that does not end on a block's edge.
    spill: Vec<u8>,
}

impl LumaDecoder {
    /// `None` if the frame is corrupt.
    pub fn decode(&mut self, jpeg: &[u8], into: &mut GrayImage) -> Option<()> {
        match header::read(jpeg, &mut self.tables)? {
            Kind::Baseline(header, coded) => self.decode_baseline(&header, coded, into),
            Kind::Other => decode_any(jpeg, into, &mut self.tint),
        }
    }

    /// For a frame that could not be decoded: what is wrong with such frames, and the mend.
    pub fn fault_of(&mut self, jpeg: &[u8]) -> &'static str {
        match header::read(jpeg, &mut self.tables) {
            None => "their JPEG header is damaged; choose another mode of the camera",
            Some(Kind::Other) if super::mjpeg::is_whole_jpeg(jpeg) => {
                "they are a rare kind of JPEG, such as lossless or 12-bit; pipe them through `ffmpeg -i - -q:v 3 -f mjpeg -`"
            }
            Some(_) => super::mjpeg::CUT_SHORT,
        }
    }

    fn decode_baseline(
        &mut self,
        header: &Header,
        coded: &[u8],
        into: &mut GrayImage,
    ) -> Option<()> {
        let [width, height] = header.size.map(|length| length as usize);
        // Every block takes two bits at least, so a damaged size is refused before it costs memory.
        if width * height / 64 > 4 * coded.len() {
            return None;
        }
        reshape(into, header.size)?;
        let [wide, tall] = header.luma_blocks;
        let units_across = width.div_ceil(8 * wide);
        let blocks_across = units_across * wide;
        self.scan.load(coded);
        self.blocks.resize(blocks_across * tall, Block::ZERO);
        self.spill.resize(blocks_across * 64, 0);
        self.tint.restart(units_across, [8 * wide, 8 * tall]);
        let mut cursor = Cursor::new(&self.scan, header, &mut self.tint);
        for band in into.chunks_mut(width * 8 * tall) {
            self.blocks.fill(Block::ZERO);
            cursor.read_row(&self.tables, &mut self.blocks)?;
            for (blocks, rows) in self
                .blocks
                .chunks(blocks_across)
                .zip(band.chunks_mut(width * 8))
            {
                if rows.len() == self.spill.len() && width == blocks_across * 8 {
                    idct::transform(blocks, &header.scales, rows);
                    continue;
                }
                idct::transform(blocks, &header.scales, &mut self.spill);
                for (row, spilt) in rows
                    .chunks_mut(width)
                    .zip(self.spill.chunks(blocks_across * 8))
                {
                    row.copy_from_slice(&spilt[..width]);
                }
            }
        }
        self.scan
            .ends_near(cursor.interval, &cursor.bits)
            .then_some(())
    }
}

/// A place in the coded data.
struct Cursor<'a> {
    header: &'a Header,
    scan: &'a Scan,
    bits: Bits<'a>,
    interval: usize,
    units_to_restart: usize,
    /// Each block's mean is coded as a step from the last one's of its component.
    means: [i16; 3],
    tint: &'a mut Tint,
}

impl<'a> Cursor<'a> {
    fn new(scan: &'a Scan, header: &'a Header, tint: &'a mut Tint) -> Self {
        Self {
            header,
            scan,
            bits: scan.bits_from(0),
            interval: 0,
            units_to_restart: header.restart_interval,
            means: [0; 3],
            tint,
        }
    }

    fn read_row(&mut self, tables: &Tables, blocks: &mut [Block]) -> Option<()> {
        // Shifts by a variable count are what the loop waits on, and BMI2 has quicker ones.
        #[cfg(target_arch = "x86_64")]
        if let Some(simd) = pulp::x86::V3::try_new() {
            return simd.vectorize(
                #[inline(always)]
                || self.read_units(tables, blocks),
            );
        }
        self.read_units(tables, blocks)
    }

    #[inline(always)]
    fn read_units(&mut self, tables: &Tables, blocks: &mut [Block]) -> Option<()> {
        let [wide, tall] = self.header.luma_blocks;
        let across = blocks.len() / tall;
        let (mut bits, mut colour) = (self.bits, Block::ZERO);
        for left in (0..across).step_by(wide) {
            if self.units_to_restart == 0 {
                bits = self.scan.restart(&mut self.interval, &bits)?;
                (self.units_to_restart, self.means) = (self.header.restart_interval, [0; 3]);
            }
            self.units_to_restart -= 1;
            for part in self.header.unit() {
                let block = match part.luma_place {
                    Some([x, y]) => &mut blocks[usize::from(y) * across + left + usize::from(x)],
                    None => &mut colour,
                };
                let step = tables.read_block(part.tables, &mut bits, block)?;
                let mean = &mut self.means[usize::from(part.component)];
                *mean = mean.wrapping_add(step);
                block.0[0] = *mean;
            }
            self.tint.samples.push([0, 1].map(|k| {
                (i32::from(self.means[k + 1]) * self.header.chroma_steps[k] / 8).clamp(-128, 127)
                    as i8
            }));
        }
        self.bits = bits;
        Some(())
    }
}

fn decode_any(jpeg: &[u8], into: &mut GrayImage, tint: &mut Tint) -> Option<()> {
    if !super::mjpeg::is_whole_jpeg(jpeg) {
        return None;
    }
    let options = DecoderOptions::default().jpeg_set_out_colorspace(ColorSpace::RGB);
    let mut decoder = zune_jpeg::JpegDecoder::new_with_options(ZCursor::new(jpeg), options);
    decoder.decode_headers().ok()?;
    let (width, height) = decoder.dimensions()?;
    if width * height / 64 > 8 * jpeg.len() {
        return None;
    }
    reshape(into, [width as u32, height as u32])?;
    let colour = decoder
        .decode()
        .ok()
        .filter(|colour| colour.len() == 3 * into.len())?;
    for (grey, &rgb) in into.iter_mut().zip(colour.as_chunks().0) {
        *grey = super::raw::luma(rgb);
    }
    tint.sample([width, height], |x, y| {
        super::chroma(colour.as_chunks().0[y * width + x])
    });
    Some(())
}
