//! Recognises unsupported file formats by their magic bytes, to tell the user what a file is and how to convert it.

use std::path::Path;

/// How many bytes from the start of a file are examined.
pub(super) const SIGNATURE_BYTES: u64 = 4096;

const AS_TABLE: &str = "save trajectories as .csv, with the columns id, frame, x and y";
const AS_DXF: &str = "export the floor as DXF, and import that";
const AS_DRAWING: &str = "export the page as SVG or PNG, and import that";
const AS_PICTURE: &str = "save it as PNG, and import that";
const AS_MODEL: &str = "export it as glTF or OBJ, and import that";
const UNPACK: &str = "unpack it, or if it is a workbook, save it as .csv";

struct FileFormat {
    name: &'static str,
    /// Pairs of an offset and the bytes found there. One match is enough.
    signatures: &'static [(usize, &'static [u8])],
    advice: &'static str,
}

const fn file_format(
    name: &'static str,
    signatures: &'static [(usize, &'static [u8])],
    advice: &'static str,
) -> FileFormat {
    FileFormat { name, signatures, advice }
}

const HDF5: &[u8] = b"\x89HDF\r\n\x1a\n";
const ZIP: &[u8] = b"PK\x03\x04";
const COMPOUND_FILE: &[u8] = b"\xd0\xcf\x11\xe0";
const UNSUPPORTED_FORMATS: &[FileFormat] = &[
    file_format("a MATLAB file", &[(0, b"MATLAB 5.0 MAT"), (0, b"MATLAB 7.3 MAT")], AS_TABLE),
    file_format("an HDF5 file", &[(0, HDF5), (512, HDF5), (1024, HDF5), (2048, HDF5)], AS_TABLE),
    file_format("a NumPy file", &[(0, b"\x93NUMPY")], AS_TABLE),
    file_format("a Parquet or Arrow file", &[(0, b"PAR1\x15"), (0, b"ARROW1\0")], AS_TABLE),
    file_format("a DWG drawing", &[(0, b"AC100"), (0, b"AC101"), (0, b"AC102"), (0, b"AC103")], AS_DXF),
    file_format("a DWF drawing", &[(0, b"(DWF V")], AS_DXF),
    file_format("an IFC or STEP model", &[(0, b"ISO-10303-21;")], "import a building under a name that ends in .ifc"),
    file_format(
        "an Office, Revit or MicroStation file",
        &[(0, COMPOUND_FILE)],
        "save a table as .csv, and a plan as DXF",
    ),
    file_format("a PDF", &[(0, b"%PDF-")], AS_DRAWING),
    file_format("a PostScript file", &[(0, b"%!PS"), (0, b"\xc5\xd0\xd3\xc6")], AS_DRAWING),
    file_format("a TIFF picture", &[(0, b"II*\0"), (0, b"MM\0*")], AS_PICTURE),
    file_format("a GIF picture", &[(0, b"GIF87a"), (0, b"GIF89a")], AS_PICTURE),
    file_format("a WebP or HEIF picture", &[(8, b"WEBPVP8"), (4, b"ftyphei"), (4, b"ftypavif")], AS_PICTURE),
    file_format("a PGM picture", &[(0, b"P5\n"), (0, b"P5 "), (0, b"P5\r"), (0, b"P2\n#")], AS_PICTURE),
    file_format("an FBX model", &[(0, b"Kaydara FBX"), (0, b"; FBX")], AS_MODEL),
    file_format("a Blender file", &[(0, b"BLENDER-v"), (0, b"BLENDER_v")], AS_MODEL),
    file_format("a SketchUp model", &[(0, b"\xff\xfe\xff\x0eS\0k\0e\0t\0c\0h")], AS_MODEL),
    file_format("a Rhino model", &[(0, b"3D Geometry File Format")], AS_MODEL),
    file_format("a PLY model", &[(0, b"ply\nformat"), (0, b"ply\r\nformat")], AS_MODEL),
    file_format(
        "a video",
        &[(4, b"ftyp"), (8, b"AVI LIST"), (0, b"\x1a\x45\xdf\xa3")],
        "track its people into a .csv first",
    ),
    file_format("a ZIP archive", &[(0, ZIP)], UNPACK),
    file_format(
        "a compressed file",
        &[(0, b"\x1f\x8b\x08"), (0, b"7z\xbc\xaf"), (0, b"\x28\xb5\x2f\xfd")],
        "unpack it",
    ),
];

/// If the file's contents are of a format that the program never reads: a message that says what it is and what to do.
pub(crate) fn unsupported_format(path: &Path) -> Option<String> {
    by_signature(&super::read_prefix(path, SIGNATURE_BYTES))
}

fn format_of(beginning: &[u8]) -> Option<&'static FileFormat> {
    let fits = |(offset, bytes): &(usize, &[u8])| beginning.get(*offset..).is_some_and(|rest| rest.starts_with(bytes));
    UNSUPPORTED_FORMATS.iter().find(|file_format| file_format.signatures.iter().any(fits))
}

fn by_signature(beginning: &[u8]) -> Option<String> {
    let FileFormat { name, advice, .. } = format_of(beginning)?;
    Some(format!("this is {name}, which elbowroom does not read: {advice}"))
}

/// What a file of a format that the program never reads is called, such as "a PDF".
pub(super) fn format_name(beginning: &[u8]) -> Option<&'static str> {
    format_of(beginning).map(|format| format.name)
}

/// Whether it is in one of the containers of .xlsx, .ods, .numbers and .xls files.
pub(super) fn may_be_workbook(beginning: &[u8]) -> bool {
    beginning.starts_with(ZIP) || beginning.starts_with(COMPOUND_FILE)
}

/// If a file that is opened as a scene is something else: a message that says what it is and what to do.
pub(super) fn not_a_scene(path: &Path, beginning: &[u8]) -> Option<String> {
    if let Some(cause) = by_signature(beginning) {
        return Some(cause);
    }
    let text = super::decode(beginning);
    let start = text.trim_start();
    if ["Scene", "(", "/", "#!["].iter().any(|opening| start.starts_with(opening)) {
        return None;
    }
    let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
    let cause = match extension.as_str() {
        "dxf" | "wkt" | "svg" | "png" | "jpg" | "jpeg" | "obj" | "gltf" | "glb" => {
            "this is a floor plan: make a scene of it with `elbowroom import`, or open it in the window"
        }
        "bmp" => return Some(format!("this is a BMP picture, which elbowroom does not read: {AS_PICTURE}")),
        "stl" | "dae" | "3ds" => return Some(format!("elbowroom does not read a .{extension} model: {AS_MODEL}")),
        _ if start.starts_with("SQLite format 3") => "this is a database: to replay JuPedSim's, name it .sqlite",
        _ if start.starts_with('<') => "this is XML, but a scene is RON and begins `Scene(version: 1, floor: …`",
        _ if start.starts_with('{') => "this is JSON, but a scene is RON and begins `Scene(version: 1, floor: …`",
        _ if text.contains('\0') => "this is no text, so it is no scene, and its kind is not known",
        _ if start.lines().filter(|line| line.starts_with(|character: char| character.is_ascii_digit())).count()
            > 2 =>
        {
            "this is a table of numbers: to replay trajectories, name it .txt or .csv"
        }
        _ => return None,
    };
    Some(cause.into())
}

#[test]
fn a_file_of_another_kind_is_told_what_it_is_wherever_it_is_opened() {
    let folder = tempfile::tempdir().unwrap();
    let write = |name: &str, contents: &[u8]| {
        std::fs::write(folder.path().join(name), contents).unwrap();
        folder.path().join(name)
    };
    let opened = |path: &Path| crate::trajectories::open(path, Default::default()).unwrap_err().to_string();
    let after_user_block = [&[0; 512], HDF5].concat();
    for (contents, words) in [
        (HDF5, "an HDF5 file"),
        (&after_user_block, "an HDF5 file"),
        (b"AC1032\0\0", "a DWG drawing"),
        (b"%PDF-1.7\n", "a PDF"),
        (b"PK\x03\x04", "a ZIP archive"),
        (b"ISO-10303-21;\nHEADER;", "an IFC"),
    ] {
        for name in ["a.bin", "a.ron", "a.csv", "a.sqlite", "a.dxf", "a.png"] {
            let path = write(name, contents);
            let imported = crate::import::FloorPlan::read(&path, &Default::default()).err().unwrap().to_string();
            assert!(opened(&path).contains(words) && imported.contains(words), "{name}: {}", opened(&path));
        }
    }
    assert!(opened(&write("a.svg", b"<svg/>")).contains("`elbowroom import`"));
    assert!(opened(&write("a.dat", b"1 0 0 0\n1 1 0 1\n1 2 0 2\n")).contains("name it .txt"));
    assert!(super::Source::open(write("scene.svg", b"// Misnamed\nScene()")).is_ok());
}
