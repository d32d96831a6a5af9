//! DXF's names and words as text.

use std::borrow::Cow;

use encoding_rs::{BIG5, EUC_KR, Encoding, GBK, SHIFT_JIS, WINDOWS_1252};

use crate::plans::drawing::CodePage;

/// `$ACADVER` of the 2007 release, from which on files are UTF-8 whatever code page they name.
const FIRST_UNICODE: &[u8] = b"AC1021";

#[derive(Clone, Copy)]
pub struct Charset {
    pub code_page: CodePage,
    is_unicode: bool,
}

impl Charset {
    /// From `$ACADVER`, `$DWGCODEPAGE` (`ANSI_932` or `dos932`), and whether the file had a byte-order mark.
    pub fn of(version: &[u8], code_page: &[u8], is_marked: bool) -> Self {
        let mut parts = code_page.rsplit(|byte| !byte.is_ascii_digit());
        let named = match parts.next().unwrap_or_default() {
            b"932" => Some(SHIFT_JIS),
            b"936" => Some(GBK),
            b"949" => Some(EUC_KR),
            b"950" => Some(BIG5),
            number => Encoding::for_label(&[b"windows-", number].concat()),
        };
        Self {
            code_page: CodePage {
                encoding: named.unwrap_or(WINDOWS_1252),
                is_guess: named.is_none(),
            },
            is_unicode: is_marked || version >= FIRST_UNICODE,
        }
    }

    /// `None` if the bytes are in the code page.
    ///
    /// Some programs write UTF-8 into old files too. But a short Japanese or Chinese name is often
    /// valid UTF-8 by chance, and then comes out as letters of two bytes, which theirs never are.
    pub fn as_utf8(self, bytes: &[u8]) -> Option<&str> {
        let is_sure = self.is_unicode || self.code_page.encoding.is_single_byte();
        str::from_utf8(bytes)
            .ok()
            .filter(|text| is_sure || text.is_ascii() || text.chars().any(|c| c.len_utf8() > 2))
    }

    pub fn decode(self, bytes: &[u8]) -> Cow<'_, str> {
        let in_code_page = || self.code_page.encoding.decode_without_bom_handling(bytes).0;
        let text = self.as_utf8(bytes).map_or_else(in_code_page, Cow::from);
        if !text.contains('\\') {
            return text;
        }
        let mut parts = text.split('\\');
        let mut plain = parts.next().unwrap_or_default().to_owned();
        for part in parts {
            let (character, rest) = escaped(part).unwrap_or(('\\', part));
            plain.push(character);
            plain.push_str(rest);
        }
        plain.into()
    }
}

/// The character that a backslash and `U+5E8A` or `M+18FB0` stand for, and what follows it.
fn escaped(text: &str) -> Option<(char, &str)> {
    let (encoding, text) = match text.split_at_checked(3)? {
        ("M+1", rest) => (Some(SHIFT_JIS), rest),
        ("M+2", rest) => (Some(BIG5), rest),
        ("M+3", rest) => (Some(EUC_KR), rest),
        ("M+5", rest) => (Some(GBK), rest),
        _ => (None, text.strip_prefix("U+")?),
    };
    let (digits, rest) = text.split_at_checked(4)?;
    let code = u16::from_str_radix(digits, 16).ok()?;
    let bytes = code.to_be_bytes();
    let character = match encoding {
        Some(encoding) => (encoding.decode_without_bom_handling(&bytes).0.chars()).next(),
        None => char::from_u32(code.into()),
    };
    Some((character?, rest))
}
