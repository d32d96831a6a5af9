//! What layers and blocks are called: by the AIA's and ISO 13567's codes, and in the languages that plans come in.

use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

use super::layers::{Part, steps, without_reference};

/// The first that fits counts. A word fits a whole word, with a plural's ending or without; `*` stands for more letters.
/// Words of scripts that have no spaces fit anywhere.
const WORDS: [(Part, &str); 11] = [
    (Part::Floor, "walkable*"),
    (
        Part::Ignore,
        "anno* iden dim dimension* text* txt note label* tag grid* axis axes achse* raster eje asse assi stramien* cota* cote cotation* quote \
         bemass* masslin* beschrift* maatvoer* wymiar* title* titl ttlb cartouche plankopf legend* logo north scale symb defpoints viewport vport \
         demo demol* abbruch abriss sloop* hdln hidden ovhd overhead above below beyond mbnd header lintel sturz linteau dintel projection proyeccion \
         roof* dach* toit* techo cubierta tetto dak ceiling* clng decke plafond* soffit* beam* trager poutre viga trave joist* truss* \
         fndn foundation* footer footing* footprint stem fundament* fondation* cimentacion topo contour* elev elevation* section* sect ansicht* schnitt* \
         alzado* coupe elec* lite light* hvac duct* pipe* plumb* sprink* prop clearance path route* journey* waypoint* distribution* portal* centerline cntr \
         размер* текст* оси ось кровл* демонт* 寸法 文字 通り芯 通芯 壁芯 中心線 図枠 屋根 天井 标注 尺寸 轴 軸 图框 屋顶 梁 dote 치수 중심",
    ),
    (
        Part::Openings,
        "opening* offnung* ouverture* menuiserie* abertura* carpinteria* cancel canceleria serrament* infiss* esquadria* caixilh* kozijn* stolarka otwor* otvor* проем* 建具 開口 门窗 門窗 창호",
    ),
    (
        Part::Doors,
        "door* dor dr tur turen tuer* innentur* aussentur* schiebetur* haustur* tor tore porte puerta* porta porti deur* drzwi dvere dorr* ovi ovet ajto* kapi* двер* 扉 ドア 戸 门 門 문",
    ),
    (
        Part::Windows,
        "window* casement* win wdw glaz* glass* glas crystal* cristal* vidri* vidro* vetr* vitr* *fenster* fenetre* ventana* finestr* janela* raam ramen okn* okien* fonster* vindu* ikkuna* ablak* pencere* mullion* окн* витраж* 窓 サッシ ガラス 窗 玻璃 幕墙 창",
    ),
    (
        Part::Walls,
        "hral rail railing* handrail* guardrail* balustrade* gelander* garde barand* ringhier* parapet* fence* zaun cloture hedge* barrier* огражд* 手摺 手すり 栏杆 欄杆",
    ),
    (
        Part::Columns,
        "col cols column* colum pillar* pier post *stutze* stuetze* saule* pfeiler poteau* colonn* pilier* pilar pilares pilastr* coluna* kolom* slup* sloup* pelare* kolon* колон* 柱 기둥",
    ),
    (
        Part::Stairs,
        "stair* strs step *treppe* escalier* escalera* escada* scala scalinat* trap trappa* trappen schod* merdiven* лестн* 階段 楼梯 樓梯 계단",
    ),
    (
        Part::Furniture,
        "furn* case casework fixt* eqpm equip* spcq sanr sanit* appliance* kitchen cabinet* mobel* moebel* einricht* mobilier* meuble* mobiliario* mueble* arred* movei* meubel* meble tree* plant* plnt мебел* сантех* 家具 什器 洁具 가구",
    ),
    (
        Part::Walls,
        "wall* *wall *walls wal partition* prtn obstacle* *wand *wande *waende *wanden mauer* mur cloison* voile muro* muri muratur* pared* parete pareti tabique* tramezz* parede* alvenaria* muur muren scian* stena steny zed zdi zdivo vagg* vegg* vaeg* seina* fal falak duvar* masonry brick* blockwork drywall trockenbau gkb pladur placo cartongesso стен* перегород* 壁 躯体 間仕切 墙 牆 벽",
    ),
    (
        Part::Ignore,
        "flor flooring finish* hatch* tile* paving slab* area* exit* entrance* goal* 床 填充",
    ),
];

/// What a layer's own name says that it holds. Of its sublayers' names, the innermost that says anything counts.
pub fn part_named(layer: &str) -> Option<Part> {
    // What stands before these is the name of a file.
    let own = without_reference(layer);
    let told =
        steps(own).filter(|step| !step.starts_with('~') || ["~doors", "~windows"].contains(step));
    told.filter_map(part_of_words).last()
}

/// Whether a guess needs to see what is on it.
pub fn may_matter(layer: &str) -> bool {
    !matches!(part_named(layer), Some(Part::Ignore | Part::Furniture))
}

pub fn part_of_words(name: &str) -> Option<Part> {
    let words = words_of(name);
    let says = |known: &str| {
        words
            .iter()
            .any(|word| known.split_whitespace().any(|entry| fits(entry, word)))
    };
    let mut parts = WORDS
        .iter()
        .filter(|(_, known)| says(known))
        .map(|&(part, _)| part);
    match (parts.next()?, parts.next()) {
        // A door's glass is no window.
        (Part::Doors, Some(Part::Windows)) if !words.iter().any(|word| word.starts_with("gla")) => {
            Some(Part::Openings)
        }
        (part, _) => Some(part),
    }
}

/// In small letters and with no accents; `WallsOuter` is two.
fn words_of(name: &str) -> Vec<String> {
    let (mut spaced, mut last) = (String::new(), ' ');
    let is_latin = |letter: char| letter < '\u{370}';
    for letter in name.nfc() {
        if last.is_lowercase() && letter.is_uppercase() || is_latin(letter) != is_latin(last) {
            spaced.push(' ');
        }
        match letter {
            'ß' => spaced.push_str("ss"),
            'ł' | 'Ł' => spaced.push('l'),
            'ø' | 'Ø' => spaced.push('o'),
            'æ' | 'Æ' => spaced.push_str("ae"),
            'ё' | 'Ё' => spaced.push('е'),
            _ if is_latin(letter) => spaced.extend(
                letter
                    .to_lowercase()
                    .nfd()
                    .filter(|&mark| !is_combining_mark(mark)),
            ),
            _ => spaced.extend(letter.to_lowercase()),
        }
        last = letter;
    }
    spaced
        .split(|letter: char| !letter.is_alphabetic())
        .filter(|word| !word.is_empty())
        .map(str::to_owned)
        .collect()
}

fn fits(entry: &str, word: &str) -> bool {
    let stem = entry.trim_matches('*');
    match (entry.starts_with('*'), entry.ends_with('*')) {
        _ if stem.starts_with(|letter| letter >= '\u{3000}') => word.contains(stem),
        (true, true) => word.contains(stem),
        (true, false) => word.ends_with(stem),
        (false, true) => word.starts_with(stem),
        (false, false) => word
            .strip_prefix(stem)
            .is_some_and(|ending| ["", "s"].contains(&ending)),
    }
}
