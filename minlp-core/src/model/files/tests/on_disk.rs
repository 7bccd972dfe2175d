//! Telling the format of a file, and unpacking it.

use std::io::Write;

use flate2::Compression;
use flate2::write::GzEncoder;

use super::*;

const TANK: &str = include_str!("../../../../../examples/tank.nl");

fn gzipped(bytes: impl AsRef<[u8]>) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::default());
    encoder.write_all(bytes.as_ref()).unwrap();
    encoder.finish().unwrap()
}

fn read_as(name: &str, bytes: impl AsRef<[u8]>) -> Result<Problem, String> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join(name);
    std::fs::write(&path, bytes).unwrap();
    let prefix = format!("{}: ", path.display());
    Problem::read(&path).map_err(|error| error.to_string().strip_prefix(&prefix).unwrap().to_owned())
}

#[test]
fn the_name_or_else_the_contents_tell_the_format() {
    for (extension, text) in [("MPS", MPS_SAMPLE), ("lp", LP_SAMPLE), ("nl", TANK)] {
        let expected = read_as(&format!("m.{extension}"), text).unwrap().to_string();
        let (start, end) = text.split_at(100);
        let utf16 = format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
        for (name, bytes) in [
            (format!("m.{extension}.gz"), gzipped(text)),
            (format!("m.{extension}"), [gzipped(start), gzipped(end)].concat()),
            ("m.gz".into(), gzipped(text)),
            ("m.txt".into(), utf16),
            ("m".into(), text.replace("* A comment", "").replace(r"\ A comment", "").into()),
        ] {
            assert_eq!(read_as(&name, bytes).unwrap().to_string(), expected, "{name}");
        }
    }
    assert!(
        read_as("m.mps", LP_SAMPLE).unwrap_err().starts_with("line 1: expected a section of an MPS file")
    );
    assert!(read_as("m.csv", "a,b\n1,2").unwrap_err().contains("MPS, LP or .nl"));
}

#[test]
fn a_gzipped_nl_file_has_its_names_beside_it() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("m.nl.gz"), gzipped(TANK)).unwrap();
    std::fs::write(folder.path().join("m.col"), "a\nb\nc\n").unwrap();
    assert_eq!(Problem::read(folder.path().join("m.nl.gz")).unwrap().variable_name(2), "c");
}

#[test]
fn damaged_gzip_and_other_packings_are_refused() {
    let packed = gzipped(MPS_SAMPLE);
    let mut wrong_checksum = packed.clone();
    wrong_checksum[packed.len() - 6] ^= 1;
    for bytes in [&packed[..5], &packed[..packed.len() / 2], &packed[..packed.len() - 1], &wrong_checksum] {
        assert!(read_as("m.mps.gz", bytes).unwrap_err().contains("damaged or cut short"));
    }
    assert!(read_as("m.mps.bz2", "BZh91AY").unwrap_err().contains("packed with bzip2"));
}

#[test]
fn a_small_file_may_not_unpack_to_a_huge_one() {
    let blank_lines = gzipped(vec![b'\n'; 1 << 20]).repeat(32);
    assert!(read_as("m.lp.gz", blank_lines).unwrap_err().contains("over 200 times its size"));
}
