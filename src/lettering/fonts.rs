//! The built-in font, and the computer's own for the characters that it lacks.

use std::collections::HashMap;
use std::sync::{LazyLock, Mutex, PoisonError};

use fontdb::{Database, FaceInfo, ID, Style};
use rustybuzz::{Face, ttf_parser};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Weight {
    Regular,
    Bold,
}

/// Fonts live as long as the program, and two are the same font only at the same address.
pub struct Font {
    /// The PostScript name.
    pub name: String,
    pub file: &'static [u8],
    /// Which of the file's faces this is.
    pub index: u32,
    pub face: Face<'static>,
}

impl Font {
    fn parse(name: &str, file: &'static [u8], index: u32) -> Option<Self> {
        Some(Self {
            name: name.to_owned(),
            face: Face::from_slice(file, index)?,
            file,
            index,
        })
    }

    pub fn in_ems(&self, font_units: f32) -> f32 {
        font_units / self.face.units_per_em() as f32
    }

    pub(super) fn has(&self, character: char) -> bool {
        self.face.glyph_index(character).is_some()
    }
}

/// The built-in font, which draws an empty box, when no font has the character.
pub fn font_for(character: char, weight: Weight) -> &'static Font {
    static BUILT_IN: LazyLock<[Font; 2]> = LazyLock::new(|| {
        [
            ("DejaVuSans", dejavu::sans::regular()),
            ("DejaVuSans-Bold", dejavu::sans::bold()),
        ]
        .map(|(name, file)| Font::parse(name, file, 0).expect("the built-in font is valid"))
    });
    static INSTALLED: LazyLock<Mutex<Installed>> = LazyLock::new(|| Mutex::new(Installed::scan()));

    let built_in = &BUILT_IN[weight as usize];
    if built_in.has(character) {
        return built_in;
    }
    let mut installed = INSTALLED.lock().unwrap_or_else(PoisonError::into_inner);
    installed.find(character, weight).unwrap_or(built_in)
}

struct Installed {
    database: Database,
    loaded: HashMap<ID, &'static Font>,
    found: HashMap<(char, Weight), Option<&'static Font>>,
}

impl Installed {
    fn scan() -> Self {
        let mut database = Database::new();
        database.load_system_fonts();
        Self {
            database,
            loaded: HashMap::new(),
            found: HashMap::new(),
        }
    }

    fn find(&mut self, character: char, weight: Weight) -> Option<&'static Font> {
        if let Some(&font) = self.found.get(&(character, weight)) {
            return font;
        }
        let families = preferred_families();
        let mut faces: Vec<&FaceInfo> = self.database.faces().collect();
        faces.sort_by_cached_key(|face| (rank(face, weight, families), &face.post_script_name));
        let mut ids = faces.iter().map(|face| face.id);
        let id = ids.find(|&id| self.draws(id, character));
        let font = id.and_then(|id| self.load(id));
        self.found.insert((character, weight), font);
        font
    }

    /// Emoji fonts have the character as a picture only, which is of no use here.
    fn draws(&self, id: ID, character: char) -> bool {
        let has_outline = |file: &[u8], index| {
            let face = ttf_parser::Face::parse(file, index).ok()?;
            let glyph = face.glyph_index(character)?;
            Some(character.is_whitespace() || face.glyph_bounding_box(glyph).is_some())
        };
        self.database.with_face_data(id, has_outline) == Some(Some(true))
    }

    fn load(&mut self, id: ID) -> Option<&'static Font> {
        if let Some(&font) = self.loaded.get(&id) {
            return Some(font);
        }
        // SAFETY: the file is mapped, as a Japanese font is 20 MB of which little is read. That
        // is sound unless it is rewritten in place, and installers replace fonts by renaming.
        let (file, index) = unsafe { self.database.make_shared_face_data(id) }?;
        let file: &'static [u8] = (**Box::leak(Box::new(file))).as_ref();
        let font = Font::parse(&self.database.face(id)?.post_script_name, file, index)?;
        let font = &*Box::leak(Box::new(font));
        self.loaded.insert(id, font);
        Some(font)
    }
}

/// Lower is better: upright, plain, and near the wanted weight.
fn rank(face: &FaceInfo, weight: Weight, preferred: &[&str]) -> impl Ord + use<> {
    let family = face.families.first().map_or("", |(name, _)| name);
    let wanted = match weight {
        Weight::Regular => 400,
        Weight::Bold => 700,
    };
    (
        // macOS's font of labelled boxes claims every character.
        family.contains("LastResort"),
        face.style != Style::Normal,
        !preferred.contains(&family),
        !(family.contains("Sans") || family.contains("Gothic") || family.ends_with(" UI")),
        face.monospaced,
        face.weight.0.abs_diff(wanted),
    )
}

/// Japanese, Chinese and Korean share characters but draw them differently.
fn preferred_families() -> &'static [&'static str] {
    let language = std::env::var("LANG").unwrap_or_default();
    match language.split(['_', '.']).collect::<Vec<_>>()[..] {
        ["zh", "TW" | "HK", ..] => &["Noto Sans CJK TC", "Heiti TC", "Microsoft JhengHei"],
        ["zh", ..] => &["Noto Sans CJK SC", "Hiragino Sans GB", "Microsoft YaHei"],
        ["ko", ..] => &["Noto Sans CJK KR", "Apple SD Gothic Neo", "Malgun Gothic"],
        _ => &["Noto Sans CJK JP", "Hiragino Sans", "Yu Gothic"],
    }
}
