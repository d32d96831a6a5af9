//! A DXF file, text or binary, as records of numbered values.
//!
//! The `dxf` crate drops hatches and unknown entities without a word, and they must be counted.

use anyhow::{Result, anyhow, bail};

use crate::plans::drawing::Spot;

const BINARY_MARK: &[u8] = b"AutoCAD Binary DXF\r\n\x1a\0";

#[derive(Clone, Copy)]
pub struct Tag<'a> {
    pub code: u16,
    /// Not a number where the text is none.
    pub number: f64,
    pub text: &'a [u8],
}

/// A run of tags, in which the first of each code counts.
#[derive(Clone, Copy)]
pub struct Tags<'a>(pub &'a [Tag<'a>]);

impl<'a> Tags<'a> {
    pub fn get(self, code: u16) -> Option<f64> {
        self.all(code).next()
    }

    pub fn or(self, code: u16, default: f64) -> f64 {
        self.get(code).unwrap_or(default)
    }

    pub fn has_flag(self, code: u16, bits: u32) -> bool {
        self.or(code, 0.0) as u32 & bits != 0
    }

    pub fn all(self, code: u16) -> impl Iterator<Item = f64> {
        self.0
            .iter()
            .filter(move |tag| tag.code == code)
            .map(|tag| tag.number)
    }

    pub fn text(self, code: u16) -> Option<&'a [u8]> {
        self.0
            .iter()
            .find(|tag| tag.code == code)
            .map(|tag| tag.text)
    }

    pub fn spot(self, code: u16) -> Option<Spot> {
        self.spots(code).next()
    }

    pub fn spots(self, code: u16) -> impl Iterator<Item = Spot> {
        self.all(code).zip(self.all(code + 10)).map(Spot::from)
    }

    /// The runs that each begin with `code`.
    pub fn runs(self, code: u16) -> impl Iterator<Item = Self> {
        let runs = self.0.chunk_by(move |_, next| next.code != code);
        runs.filter(move |run| run[0].code == code).map(Self)
    }

    /// Up to the first tag with `code`.
    pub fn before(self, code: u16) -> Self {
        Self(
            self.0
                .split(|tag| tag.code == code)
                .next()
                .unwrap_or_default(),
        )
    }
}

#[derive(Clone, Copy)]
pub struct Record<'a> {
    pub kind: &'a [u8],
    pub tags: Tags<'a>,
    /// Where it begins, in a text file.
    pub line: usize,
}

pub fn records<'a>(tags: &'a [Tag<'a>]) -> Vec<Record<'a>> {
    let mut line = 1 + 2 * Tags(tags).before(0).0.len();
    let record = |tags: Tags<'a>| {
        let start = line;
        line += 2 * tags.0.len();
        Record {
            kind: tags.0[0].text,
            tags,
            line: start,
        }
    };
    Tags(tags).runs(0).map(record).collect()
}

pub fn read_tags<'a>(name: &str, bytes: &'a [u8]) -> Result<Vec<Tag<'a>>> {
    if bytes.starts_with(b"AC10") {
        bail!("{name} {}", crate::plans::formats::DWG_MEND);
    }
    if let Some(binary) = bytes.strip_prefix(BINARY_MARK) {
        return Ok(binary_tags(binary));
    }
    let ending = if bytes.contains(&b'\n') { b'\n' } else { b'\r' };
    let mut lines = bytes
        .trim_ascii_start()
        .split(|&byte| byte == ending)
        .map(<[u8]>::trim_ascii);
    let mut tags = Vec::new();
    while let (Some(code), Some(text)) = (lines.next(), lines.next()) {
        let code = parse(code).ok_or_else(|| {
            anyhow!("{name}, line {}: this is not DXF, which has a group code here; export the plan again as DXF.", 2 * tags.len() + 1)
        })?;
        let is_number = matches!(code, 10..=99 | 210..=239);
        let number = is_number.then(|| parse(text)).flatten().unwrap_or(f64::NAN);
        tags.push(Tag { code, number, text });
        if code == 0 && text == b"EOF" {
            break;
        }
    }
    Ok(tags)
}

fn parse<T: std::str::FromStr>(text: &[u8]) -> Option<T> {
    str::from_utf8(text).ok()?.parse().ok()
}

/// Stops where the file is cut short, which shows as a section with no end.
fn binary_tags(mut rest: &[u8]) -> Vec<Tag<'_>> {
    fn take<const N: usize>(rest: &mut &[u8]) -> Option<[u8; N]> {
        rest.split_off(..N)?.try_into().ok()
    }
    // Before release 13, codes had one byte.
    let has_short_codes = rest.get(1) != Some(&0);
    let next = || {
        let code = match has_short_codes.then(|| take::<1>(&mut rest)) {
            None | Some(Some([255])) => u16::from_le_bytes(take(&mut rest)?),
            Some(byte) => byte?[0].into(),
        };
        let mut text: &[u8] = &[];
        let number = match code {
            10..=59 | 110..=149 | 210..=239 | 460..=469 | 1010..=1059 => {
                f64::from_le_bytes(take(&mut rest)?)
            }
            60..=79 | 170..=179 | 270..=289 | 370..=389 | 400..=409 | 1060..=1070 => {
                i16::from_le_bytes(take(&mut rest)?).into()
            }
            90..=99 | 420..=429 | 440..=459 | 1071 => i32::from_le_bytes(take(&mut rest)?).into(),
            160..=169 => i64::from_le_bytes(take(&mut rest)?) as f64,
            290..=299 => take::<1>(&mut rest)?[0].into(),
            310..=319 | 1004 => {
                let [length] = take(&mut rest)?;
                text = rest.split_off(..usize::from(length))?;
                f64::NAN
            }
            _ => {
                text = rest.split_off(..memchr::memchr(0, rest)?)?;
                take::<1>(&mut rest)?;
                f64::NAN
            }
        };
        Some(Tag { code, number, text })
    };
    std::iter::from_fn(next).collect()
}
