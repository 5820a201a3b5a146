//! Sorted, faithful and safe output.

use std::fs;
use std::io::Read;
use std::path::Path;

use datalog::{Options, WriteFacts};

use crate::{assert_says, written};

datalog::datalog! {
    struct Report;
    .decl score(points: number, name: symbol)
    .input score
    .output score(filename="all/scores.json", IO=jsonfile)
    .output score(rfc4180=true, headers=true, name=quoted)
    .output score(compress=true)
    .decl wide(a: unsigned, b: float, c: symbol, d: number)
    .input wide
    .output wide
    .decl done()
    .output done
    done().
}

fn text(folder: &Path, name: &str) -> String {
    fs::read_to_string(folder.join(name)).unwrap()
}

fn listing(folder: &Path) -> Vec<String> {
    let names = fs::read_dir(folder).unwrap().map(|it| it.unwrap().file_name());
    let mut names: Vec<_> = names.map(|it| it.into_string().unwrap()).collect();
    names.sort();
    names
}

#[test]
fn each_output_has_its_own_file_and_format() {
    let folder = tempfile::tempdir().unwrap();
    let folder = &folder.path().join("not/yet/there");
    let mut report = Report::default();
    report.score.extend([(10, "b"), (9, "z"), (-1, "\"a\""), (10, "a")]);
    report.run().unwrap();
    report.write_folder(folder).unwrap();

    assert_eq!(listing(folder), ["all", "done.csv", "quoted.csv", "score.csv.gz", "wide.csv"]);
    let json = "[[-1, \"\\\"a\\\"\"],\n[9, \"z\"],\n[10, \"a\"],\n[10, \"b\"]]\n";
    assert_eq!(text(folder, "all/scores.json"), json);
    let quoted = "points,name\n-1,\"\"\"a\"\"\"\n9,\"z\"\n10,\"a\"\n10,\"b\"\n";
    assert_eq!(text(folder, "quoted.csv"), quoted);
    assert_eq!([text(folder, "done.csv"), text(folder, "wide.csv")], ["()\n", ""]);
    let (packed, mut plain) = (fs::File::open(folder.join("score.csv.gz")), String::new());
    flate2::read::GzDecoder::new(packed.unwrap()).read_to_string(&mut plain).unwrap();
    assert_eq!(plain, "-1\t\"a\"\n9\tz\n10\ta\n10\tb\n");
}

#[test]
fn wide_rows_are_sorted_by_value() {
    let mut report = Report::default();
    report.wide.extend([(u32::MAX, 0.0, "a", 0), (1, 0.1, "a", 0)]);
    report.wide.extend([(1, -2.0, "b", 1), (1, -2.0, "b", -1), (1, -10.0, "c", 0)]);
    let rows = "1 -10 c 0\n1 -2 b -1\n1 -2 b 1\n1 0.100000001 a 0\n4294967295 0 a 0\n";
    assert_eq!(written(&mut report, "wide"), rows.replace(' ', "\t"));
}

#[test]
fn the_bytes_depend_on_neither_threads_nor_the_order_of_insertion() {
    let mut rows: Vec<_> = (0..40_000).map(|it| (it % 97 - 40, format!("n{it}"))).collect();
    let write = |rows: &[(i32, String)], threads| {
        let (folder, mut report) = (tempfile::tempdir().unwrap(), Report::default());
        report.score.extend(rows.iter().cloned());
        report.write_folder_with(&folder, &Options::new().threads(threads)).unwrap();
        ["quoted.csv", "score.csv.gz"].map(|name| fs::read(folder.path().join(name)).unwrap())
    };
    let alone = write(&rows, 1);
    rows.reverse();
    assert!(alone == write(&rows, 3));
    rows.sort();
    let lines: String = rows.iter().map(|(x, y)| format!("{x},\"{y}\"\n")).collect();
    assert!(alone[0] == format!("points,name\n{lines}").into_bytes());
}

#[test]
fn a_symbol_that_would_not_read_back_replaces_no_file() {
    let folder = tempfile::tempdir().unwrap();
    Report::default().write_folder(&folder).unwrap();
    let before = listing(folder.path());
    for symbol in ["a\tb", "a\nb", "a\r"] {
        let mut report = Report::default();
        report.score.insert((1, symbol));
        let error = report.write_folder(&folder).unwrap_err();
        assert_says(error, &["score.csv.gz", "`name`", "rfc4180=true"]);
        assert_eq!(text(folder.path(), "quoted.csv"), "points,name\n");
        assert_eq!(listing(folder.path()), before);
    }
}

#[test]
fn two_outputs_cannot_share_a_file() {
    datalog::datalog! {
        struct Clash;
        .decl a, b(x: number)
        .input a, b
        .output a
        .output b(filename="./a.csv")
    }
    let error = Clash::default().write_folder(tempfile::tempdir().unwrap());
    assert_says(error.unwrap_err(), &["a.csv", "`a`", "`b`"]);
}

#[cfg(unix)]
#[test]
fn links_and_permissions_survive() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let folder = tempfile::tempdir().unwrap();
    let (real, link) = (folder.path().join("real"), folder.path().join("quoted.csv"));
    fs::write(&real, "old").unwrap();
    fs::set_permissions(&real, fs::Permissions::from_mode(0o600)).unwrap();
    symlink(&real, &link).unwrap();
    Report::default().write_folder(&folder).unwrap();
    assert!(link.is_symlink());
    assert_eq!(text(folder.path(), "real"), "points,name\n");
    assert_eq!(fs::metadata(&real).unwrap().permissions().mode() & 0o777, 0o600);

    fs::set_permissions(&real, fs::Permissions::from_mode(0o400)).unwrap();
    assert_says(Report::default().write_folder(&folder).unwrap_err(), &["read-only"]);
}
