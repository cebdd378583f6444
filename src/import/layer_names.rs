//! Guesses what a layer holds from the words in its name.
//!
//! The words come from the AIA's CAD layer guidelines and from common languages. `*` stands for the rest of a compound.

/// What a layer holds, as far as its name tells.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum LayerCategory {
    Walls,
    Doors,
    Windows,
    /// Doors and windows together.
    Openings,
    Furniture,
    Hatching,
    Annotation,
    /// The outlines of rooms and slabs, and what lies overhead or under the floor.
    Outlines,
    Unknown,
}

const WALLS: &str = "*wall *walls partition partitions prtn facade fassade* wand* *wand *wände *waende mauer* mur murs \
    cloison cloisons muro muros muri pared paredes tabique* parete pareti parede paredes muur muren *vägg* *væg* vegg* \
    seinä* ścian* scian* stěn* steny zdi fal falak duvar* стен* перегород* τοίχ* τοιχ* *墙* *牆* *壁* *벽* קיר* جدار جدران";
const DOORS: &str = "door doors doorway* doorswing* dr drs tür* *tür *türen tuer* *tuer *tueren tur turen porte portes \
    puerta puertas porta portas deur* *deur *deuren *dörr* dorr dorrar dør* *dør *døre *dører ovi ovet drzwi dveře dvere \
    ajtó* ajto* kapı* kapi kapilar uși uşi usi vrata pintu двер* πόρτ* πορτ* θύρ* *门* *門* *扉* *ドア* 문 *도어* *출입문* דלת* \
    باب أبواب ابواب";
const WINDOWS: &str = "window windows glaz glazing glass *fenster* fenêtre* fenetre* ventana* finestr* janela* raam ramen \
    fönster vindu* ikkuna* okna okno ablak* pencere* окн* окон* *窗* *窓* 창 창문";
const OPENINGS: &str = "opening openings opng öffnung* oeffnung* ouverture* menuiserie* carpinter* abertura* infissi \
    serramenti esquadria* kozijn* stolarka проем* проём* *建具* *창호*";
const FURNITURE: &str = "furn furniture furnishing* case casework fixt fixture* eqpm equipment seat* table* chair* \
    *möbel* *moebel* möblierung einrichtung* mobilier mobiliario mueble* arred* meubel* meble мебел* *家具* *가구*";
const HATCHING: &str = "hatch hatches hatching *schraffur* hachure* sombreado* tratteggi* arcering* штрихов* *填充*";
const ANNOTATION: &str = "anno annos annotation* anntext axis axes ceiling ceilings clng defpoints dim dims dimension* \
    grid grids gridline* label labels note notes roof roofs text texts title titles titleblock iden achse achsen \
    *bemaßung* *bemassung* *beschriftung* texte textes cotation* cotes cotas ejes texto textos quote testi tekst* \
    maatvoering wymiar* размер* текст* оси *标注* *文字* *轴线* *寸法* *치수*";
/// These mean something overhead or underground only beside a word for walls: `A-WALL-HEAD`, `S-STEM-WALL`.
const WALLS_OFF_THE_FLOOR: &str = "head stem";
/// These mean something overhead or underground, with or without a word for walls.
const OFF_THE_FLOOR: &str = "header headers lintel* sturz stürze linteau* dintel* ovhd overhead fndn \
    foundation* footing* footer footers fundament* fondation* cimentaci*";
/// These count only if the name says nothing else: `Rooms`, but not `Room dividers`.
const OUTLINES: &str = "room rooms space spaces area areas zone zones footprint slab slabs beam beams joist* raum räume \
    raeume raumpolygon* raumstempel fläche* flaeche* unterzug unterzüge pièce* pieces locaux dalle* poutre* \
    habitaci* locales losa* viga* stanze locali ruimte* помещен* *房间* *部屋*";
/// Words that add nothing to the meaning of a name.
const QUALIFIERS: &str = "outline* boundar* bdry otln poly* net gross line lines fills faint";

/// A layer's name without the prefixes of the external references that it came through.
pub(crate) fn short_name(layer: &str) -> &str {
    layer.rsplit(['$', '|']).find(|part| !part.is_empty()).unwrap_or(layer)
}

/// The words of the short name in lower case. CamelCase is split, and a `#rrggbb` colour is left out.
fn words(name: &str) -> Vec<String> {
    let mut spaced = String::new();
    let mut follows_lower_case = false;
    for character in
        short_name(name).split(' ').filter(|part| !part.starts_with('#')).flat_map(|part| part.chars().chain([' ']))
    {
        spaced.extend((follows_lower_case && character.is_uppercase()).then_some(' '));
        spaced.extend(character.to_lowercase());
        follows_lower_case = character.is_lowercase();
    }
    let spaced = spaced.replace("out door", "outdoor").replace("in door", "indoor");
    spaced
        .split(|character: char| !character.is_alphabetic())
        .filter(|word| !word.is_empty())
        .map(str::to_owned)
        .collect()
}

fn is_among(word: &str, list: &str) -> bool {
    list.split(' ').any(|pattern| {
        let stem = pattern.trim_matches('*');
        match (pattern.starts_with('*'), pattern.ends_with('*')) {
            (true, true) => word.contains(stem),
            (true, false) => word.ends_with(stem),
            (false, true) => word.starts_with(stem),
            (false, false) => word == stem,
        }
    })
}

impl LayerCategory {
    pub fn of(name: &str) -> Self {
        /// Codes such as `A` for the architect are no longer than this.
        const CODE_LETTERS: usize = 2;
        let words = words(name);
        let has = |list: &str| words.iter().any(|word| is_among(word, list));
        let says_little = |word: &String| word.len() <= CODE_LETTERS || is_among(word, QUALIFIERS);
        let is_only = |list: &str| has(list) && words.iter().all(|word| is_among(word, list) || says_little(word));
        let findings = [
            (has(OFF_THE_FLOOR) && !has(FURNITURE) && !has(DOORS), Self::Outlines),
            (
                has(WALLS) && is_only(&format!("{WALLS} {WALLS_OFF_THE_FLOOR}")) && has(WALLS_OFF_THE_FLOOR),
                Self::Outlines,
            ),
            (has(WALLS), Self::Walls),
            (has(ANNOTATION), Self::Annotation),
            (has(DOORS) && has(WINDOWS), Self::Openings),
            (has(DOORS), Self::Doors),
            (has(WINDOWS), Self::Windows),
            (has(OPENINGS), Self::Openings),
            (has(HATCHING), Self::Hatching),
            (has(FURNITURE), Self::Furniture),
            (is_only(OUTLINES), Self::Outlines),
        ];
        findings.into_iter().find(|(holds, _)| *holds).map_or(Self::Unknown, |(_, category)| category)
    }
}

#[test]
fn names_are_understood_in_many_languages_and_not_by_accident() {
    for (category, names) in [
        (
            LayerCategory::Doors,
            "A-DOOR,A-DOOR-SWNG,Türen,Tueren,INNENTÜREN,01_Portes,puertas,InteriorDoors,Двери,Drzwi,门,ドア",
        ),
        (LayerCategory::Doors, "walls$0$A-DOOR,walls|Deuren"),
        (
            LayerCategory::Walls,
            "A-WALL-PATT,Außenwände,Murs porteurs,Стены,Drywall,doors$0$A-WALL,Walls and doors,Head office walls",
        ),
        (LayerCategory::Openings, "A-OPENING,Doors & Windows,门窗"),
        (LayerCategory::Outlines, "A-AREA-BDRY,Rooms,rooms #202020 lines,S-STEM-WALL,A-WALL-HEAD,S-FOOTER,Räume"),
        (LayerCategory::Annotation, "A-ANNO-DIMS,Bemaßung,A-DOOR-IDEN"),
        (
            LayerCategory::Unknown,
            "0,Outdoor,OutDoor stage,Struktur,Kontur,Armaturen,Portal,Room dividers,Columns and beams",
        ),
    ] {
        names.split(',').for_each(|name| assert_eq!(LayerCategory::of(name), category, "{name}"));
    }
}
