//! The batch entry, as a shell sees it.
#![cfg(unix)]

use std::fs;
use std::process::Command;

use tempfile::TempDir;

/// A folder with an `edge.facts`, in which shell commands can call `$batch`.
struct Shell(TempDir);

struct Outcome {
    code: Option<i32>,
    out: String,
    errors: String,
}

impl Shell {
    fn with_chain(edges: u32) -> Self {
        let shell = Self(tempfile::tempdir().unwrap());
        let rows: String = (1..=edges).map(|it| format!("{it}\t{}\n", it + 1)).collect();
        shell.save("edge.facts", &rows);
        shell
    }

    fn save(&self, name: &str, text: &str) {
        fs::write(self.0.path().join(name), text).unwrap();
    }

    fn run(&self, script: &str) -> Outcome {
        let mut shell = Command::new("sh");
        shell.args(["-c", &script.replace("$batch", "\"$batch\"")]).current_dir(&self.0);
        let output = shell.env("batch", env!("CARGO_BIN_EXE_batch")).output().unwrap();
        Outcome {
            code: output.status.code(),
            out: String::from_utf8(output.stdout).unwrap(),
            errors: String::from_utf8(output.stderr).unwrap(),
        }
    }

    /// What a command prints, if it succeeds with nothing on standard error.
    #[track_caller]
    fn quietly(&self, script: &str) -> String {
        let Outcome { code, out, errors } = self.run(script);
        assert_eq!((code, &*errors), (Some(0), ""));
        out
    }

    #[track_caller]
    fn assert_fails(&self, script: &str, expected: i32, words: &str) {
        let Outcome { code, errors, .. } = self.run(script);
        assert_eq!(code, Some(expected), "{errors}");
        assert!(errors.contains(words), "{errors}");
    }
}

#[test]
fn it_reads_runs_writes_and_prints_sizes() {
    let shell = Shell::with_chain(2);
    assert_eq!(shell.quietly("$batch"), "path\t3\n");
    assert_eq!(shell.quietly("cat path.csv start.csv"), "1\t2\n1\t3\n2\t3\n1\n");
    shell.quietly("mkdir in && mv edge.facts in && $batch -F in -D new/out -j2");
    shell.quietly("$batch --fact-dir=in -Dother -j auto && cmp new/out/path.csv other/path.csv");
}

#[test]
fn help_lists_the_programs_own_files() {
    let help = Shell::with_chain(0).quietly("$batch --help");
    for line in [
        "Inputs:\n  edge.facts  edge(from: number, to: number)\n",
        "  start.csv  start(node: number)\n",
        "Sizes printed:\n  path\n",
    ] {
        assert!(help.contains(line), "{help}");
    }
}

#[test]
fn wrong_usage_exits_with_2() {
    let shell = Shell::with_chain(0);
    for flags in ["--nonsense", "-j many", "--timeout 0", "--timeout 1d", "--max-facts x", "-F"] {
        shell.assert_fails(&format!("$batch {flags}"), 2, "--help");
    }
}

#[test]
fn bad_input_exits_with_1_and_keeps_the_old_output() {
    let shell = Shell::with_chain(1);
    shell.quietly("$batch");
    shell.assert_fails("$batch -F elsewhere", 1, "elsewhere/edge.facts: cannot read");
    shell.save("edge.facts", "5\t6\n6\tx\n");
    shell.assert_fails("$batch", 1, "edge.facts:2: column `to` holds `x`");
    assert_eq!(shell.quietly("cat path.csv"), "1\t2\n");
}

#[test]
fn streams_carry_rows_and_warnings_go_to_standard_error() {
    let outcome = Shell::with_chain(0).run("printf 'text\\na\\n' | PROGRAM=filter $batch");
    assert_eq!(outcome.out, "{\"text\": \"a\"}\n{\"text\": \"text\"}\n");
    assert!(outcome.errors.starts_with("warning: <stdin>:1:"), "{}", outcome.errors);
}

#[test]
fn a_dash_prints_the_outputs() {
    let shell = Shell::with_chain(1);
    let (top, rule) = ("-".repeat(15), "=".repeat(15));
    let path = format!("{top}\npath\nfrom\tto\n{rule}\n1\t2\n{rule}\n");
    let start = format!("{top}\nstart\nnode\n{rule}\n1\n{rule}\n");
    assert_eq!(shell.quietly("$batch -D -"), path + &start + "path\t1\n");
    assert_eq!(shell.quietly("ls -A"), "edge.facts\n");
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let script = "{ $batch -D -; echo $? > code; } | head -n 2 | tail -n 1; cat code";
    assert_eq!(Shell::with_chain(400).quietly(script), "path\n0\n");
}

#[test]
fn limits_stop_a_runaway_rule_and_name_it() {
    let shell = Shell::with_chain(0);
    shell.assert_fails("PROGRAM=runaway $batch --timeout 50ms", 1, "timed out after 50ms");
    shell.assert_fails("PROGRAM=runaway $batch --max-facts 99", 1, ":- natural(n)");
    assert_eq!(shell.quietly("ls -A"), "edge.facts\n");
}

#[test]
fn an_unusable_output_folder_is_reported_before_the_run() {
    let shell = Shell::with_chain(0);
    let runaway = "PROGRAM=runaway $batch --timeout 5";
    shell.assert_fails(&format!("{runaway} -D edge.facts/out"), 1, "cannot create this folder");
    shell.assert_fails(&format!("mkdir natural.csv && {runaway}"), 1, "it is a folder");
}

#[test]
fn a_failed_write_leaves_the_old_files_whole() {
    let shell = Shell::with_chain(400);
    shell.quietly("echo old > path.csv && echo old > start.csv");
    shell.assert_fails("trap '' XFSZ; ulimit -f 64; $batch", 1, "path.csv: cannot write");
    let remains = shell.quietly("cat *.csv; ls -A");
    assert_eq!(remains, "old\nold\nedge.facts\npath.csv\nstart.csv\n");
}

#[test]
fn a_kill_during_writing_leaves_the_old_files_whole() {
    let shell = Shell::with_chain(400);
    shell.quietly("echo old > path.csv && echo old > start.csv");
    // The system kills a process the moment that its file passes this size.
    assert_eq!(shell.run("ulimit -c 0; ulimit -f 64; exec $batch").code, None);
    assert_eq!(shell.quietly("cat *.csv"), "old\nold\n");
    assert_eq!(shell.quietly("head -n 1 .datalog-partial-*/0"), "1\t2\n");
    let after = shell.quietly("$batch; ls -A");
    assert_eq!(after, "path\t80200\nedge.facts\npath.csv\nstart.csv\n");
}

#[cfg(target_os = "linux")]
#[test]
fn a_gigabyte_with_no_line_end_is_refused_in_little_memory() {
    let shell = Shell::with_chain(2);
    let path = shell.0.path().join("edge.facts");
    fs::File::options().append(true).open(path).unwrap().set_len(1 << 30).unwrap();
    let words = "edge.facts:3: this row is longer than the limit of 16 MiB";
    shell.assert_fails("ulimit -v 150000; $batch -j 1", 1, words);
}

#[test]
fn the_profile_adds_up_and_is_the_same_as_json() {
    let shell = Shell::with_chain(100);
    let table = shell.run("$batch --profile --profile-json costs.json").errors;
    let json: serde_json::Value = shell.quietly("cat costs.json").parse().unwrap();
    let micros = |it: &serde_json::Value| (it["seconds"].as_f64().unwrap() * 1e6).round();
    let entries = json["entries"].as_array().unwrap();
    assert_eq!(entries.iter().map(micros).sum::<f64>(), micros(&json));

    let rules = entries.iter().filter(|entry| entry["kind"] == "rule");
    let mut new_rows: Vec<_> = rules.map(|rule| rule["new_rows"].as_u64().unwrap()).collect();
    new_rows.sort_unstable();
    assert_eq!(new_rows, [1, 100, 4950]);
    assert!(table.contains("main.rs:16:5"), "{table}");
    for (line, entry) in table.lines().skip(1).zip(entries) {
        let seconds = format!("{:.6}", micros(entry) / 1e6);
        let cells =
            [&seconds, entry["location"].as_str().unwrap(), entry["text"].as_str().unwrap()];
        assert!(cells.iter().all(|cell| line.contains(cell)), "{line}");
    }
}

const ANSWER: &str = "?- path(2, y).\ny = 3\n";

#[test]
fn it_prints_a_trace_and_the_answers_to_goals() {
    let shell = Shell::with_chain(2);
    assert_eq!(shell.quietly("PROGRAM=explained $batch"), ANSWER);
    let traced = shell.quietly("PROGRAM=explained $batch --trace");
    assert!(traced.contains("round 2: 1 new\n  path(1, 3)\nround 3: nothing new\n"));
    assert!(traced.ends_with(ANSWER));
}

#[test]
fn it_explains_rows() {
    let shell = Shell::with_chain(2);
    let both = "PROGRAM=explained $batch --explain 'path(1, 3)' --explain 'path(3, 1)'";
    let text = shell.quietly(both);
    assert!(text.contains("└─ edge(2, 3)  [given]\npath(3, 1) does not hold\n"));
    assert!(shell.quietly(&format!("{both} --dot")).contains("digraph proof {"));
    assert_eq!(shell.quietly("cat path.csv"), "1\t2\n1\t3\n2\t3\n");
}

#[test]
fn it_says_why_it_cannot_explain() {
    let shell = Shell::with_chain(2);
    shell.assert_fails("$batch --explain 'path(1, 3)'", 2, "#[datalog(explain)]");
    let ask = |row| format!("PROGRAM=explained $batch --explain '{row}'");
    shell.assert_fails(&ask("pth(1, 3)"), 2, "edge, path");
    shell.assert_fails(&ask("path(1)"), 2, "has 2 columns");
    shell.assert_fails(&ask("path(1, 3"), 2, "not closed");
    shell.assert_fails(&ask("path(1, x)"), 1, "column 2");
}

#[test]
fn it_shows_a_view_without_reading_anything() {
    let shell = Shell::with_chain(2);
    let shown = shell.quietly("$batch -F nowhere --show dependencies");
    assert!(shown.starts_with("digraph dependencies {"));
    shell.assert_fails("$batch --show everything", 2, "goals, rules, plans");
}
