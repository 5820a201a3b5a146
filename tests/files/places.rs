//! Outputs that are links, that are another user's, or that two writers share.

use std::fs;
use std::os::unix::fs::{MetadataExt, chown, symlink};
use std::sync::Barrier;

use datalog::WriteFacts;

use crate::assert_says;

datalog::datalog! {
    struct Copies;
    .decl seed(n: number)
    .input seed
    .decl a, b, c, d, e, f, g, h(n: number)
    .output a, b, c, d, e, f, g, h
    a(n), b(n), c(n), d(n), e(n), f(n), g(n), h(n) :- seed(n).
}

fn copies(n: i32) -> Copies {
    let mut copies = Copies::default();
    copies.seed.insert((n,));
    copies.run().unwrap();
    copies
}

#[test]
fn a_dangling_link_is_written_through() {
    let folder = tempfile::tempdir().unwrap();
    let at = |name| folder.path().join(name);
    symlink("next", at("a.csv")).unwrap();
    symlink("elsewhere/real", at("next")).unwrap();
    copies(1).write_folder(&folder).unwrap();
    assert!(at("a.csv").is_symlink() && at("next").is_symlink());
    assert_eq!(fs::read_to_string(at("elsewhere/real")).unwrap(), "1\n");
}

#[test]
fn a_loop_of_links_is_an_error() {
    let folder = tempfile::tempdir().unwrap();
    symlink("a.csv", folder.path().join("a.csv")).unwrap();
    assert_says(copies(1).write_folder(&folder).unwrap_err(), &["a.csv", "loop"]);
}

#[test]
fn the_owner_is_kept() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.csv");
    fs::write(&path, "old").unwrap();
    // Only root can give a file away. For anybody else, it stays their own.
    let _ = chown(&path, Some(1234), Some(5678));
    let owner = || fs::metadata(&path).map(|found| (found.uid(), found.gid())).unwrap();
    let before = owner();
    copies(1).write_folder(&folder).unwrap();
    assert_eq!((owner(), fs::read_to_string(&path).unwrap()), (before, "1\n".into()));
}

#[test]
fn of_several_writers_one_leaves_all_the_files() {
    const WRITERS: i32 = 4;
    let folder = tempfile::tempdir().unwrap();
    for _ in 0..40 {
        let start = &Barrier::new(WRITERS as usize);
        std::thread::scope(|scope| {
            for n in 0..WRITERS {
                let (mut copies, folder) = (copies(n), &folder);
                scope.spawn(move || {
                    start.wait();
                    copies.write_folder(folder).unwrap();
                });
            }
        });
        let files = fs::read_dir(&folder).unwrap().map(|entry| entry.unwrap().path());
        let texts: Vec<_> = files.map(|path| fs::read_to_string(path).unwrap()).collect();
        assert_eq!(texts, vec![texts[0].clone(); 8]);
    }
}
