use crate::Pattern;

fn matches(pattern: &Pattern, text: &str) -> bool {
    pattern.matches(text, &mut |_| Ok::<_, ()>(())).unwrap()
}

#[track_caller]
fn check(pattern: &str, matching: &[&str], others: &[&str]) {
    let compiled = Pattern::new(pattern).unwrap();
    for (texts, expected) in [(matching, true), (others, false)] {
        for text in texts {
            assert_eq!(matches(&compiled, text), expected, "{pattern} on {text:?}");
        }
    }
}

#[test]
fn escapes_and_classes_are_ecmascripts() {
    check(r"\<init\>", &["<init>"], &["init"]);
    check(r"\q\/\-\0\cJ\x41\u00e9[\b]", &["q/-\0\nAé\x08"], &[]);
    check("[^[]*", &["a]"], &["a["]);
    check("[&&][~~][+--]", &["&~,"], &["&~a"]);
    check("[a-c&&[^b]]", &["b]", "[]"], &["a"]);
    check(r"[\w-][a-c-e][[.a.][=b=]]", &["--a", "_eb"], &["-da"]);
    check("a[]|[^][b]", &["\nb"], &["a", "b"]);
    check("a]}.", &["a]}é"], &["a]}\r", "a]}\n"]);
    check("a**b+?c{2}{2}", &["aabcccc"], &["bcc"]);
}

#[test]
fn look_ahead_and_back_references() {
    check("(?!x).*", &["ab", ""], &["xa"]);
    check("((?!ab).)*", &["ba", "aac"], &["cab"]);
    check(r"(?=.*\d)(?=.*[a-z])\w+", &["a1"], &["aa", "11"]);
    check(r"(a|b+)-\1", &["a-a", "bb-bb"], &["a-b", "bb-b"]);
    check(r"(?=(a+))\1a?b", &["aab"], &["b"]);
    check(r"(?=(a+))\1ab", &[], &["aab"]);
    check(r"(a)?b\1", &["aba"], &["b"]);
    check(r"(?:(?=(a))b|a)\1", &[], &["aa"]);
    check(r"(a*)*b\1", &["b", "aaba"], &["abaa"]);
}

#[test]
fn rusts_flags_and_anchors_are_read_too() {
    check("(?i)a[^b](?-i:c)", &["Aac"], &["ABc", "aaC"]);
    check(r"\A(?P<x>[[:alpha:]])(?<y>[[:^digit:]])\x{1F600}\z", &["a-😀"], &["a1😀"]);
    check("(?x) a b # comment\n [ c d ] {2}", &["abcd"], &["ab c"]);
    check("[]a][^]]", &["]a", "aa"], &["a]"]);
}

#[test]
fn a_bad_pattern_is_told_why() {
    let (nested, stacked) = ("(".repeat(100_000), format!("a{}", "*".repeat(100_000)));
    for (pattern, words) in [
        ("(a", "`(` is not closed"),
        ("a)(b", "closes no group"),
        ("[a", "`[` is not closed"),
        ("*a", "nothing to repeat"),
        ("a{x}", "starts no count"),
        ("a{3,2}", "out of order"),
        ("[z-a]", "out of order"),
        ("[[:vowel:]]", "is no class"),
        ("a\\", "backslash"),
        (r"(a\1)", "no group"),
        ("(?<=a)b", "look-behind"),
        ("(?q)", "no flag"),
        ("((){9999}){9999}", "too large"),
        (&nested, "deep"),
        (&stacked, "deep"),
    ] {
        let why = Pattern::new(pattern).unwrap_err();
        assert!(why.contains(words), "{why}");
    }
}

#[test]
fn nested_loops_take_linear_steps_and_a_slow_match_can_be_stopped() {
    let text = "a".repeat(100_000);
    let within_budget = |pattern| {
        let mut left = 100 * text.len();
        let mut account = |steps| left.checked_sub(steps).map(|rest| left = rest).ok_or("stopped");
        Pattern::new(pattern).unwrap().matches(&text, &mut account)
    };
    assert_eq!(within_budget("(a*)*b"), Ok(false));
    assert_eq!(within_budget("(a|aa)+(?!.*.*b)"), Ok(true));
    assert_eq!(within_budget(r"(a*)*b\1"), Err("stopped"));
}

#[test]
fn random_patterns_mean_what_they_do_to_regex_lite() {
    let pieces = r"a a b B é . \d \W \s \b \B \A \z ^ $ [ab] [^a] [a-é] [^\D] [[:upper:]] []a] ( ( ) ) )
        (?: | | * + ? *? {2} {0,2} {1,} (?i)b (?m)^ (?s). (?-i)B (?mR)$ (?x)a (?U)a \n \. \b{start} \b{end}";
    let pieces: Vec<_> = pieces.split_whitespace().chain([" "]).collect();
    let (mut random, mut matched) = (fastrand::Rng::with_seed(1), 0);
    for _ in 0..20_000 {
        let pattern: String =
            (0..random.usize(..8)).flat_map(|_| random.choice(&pieces)).copied().collect();
        let ours = Pattern::new(&pattern);
        if regex_lite::Regex::new(&pattern).is_err() {
            continue;
        }
        let ours = ours.unwrap_or_else(|why| panic!("{pattern}: {why}"));
        let theirs = regex_lite::Regex::new(&format!(r"\A(?:{pattern})\z")).unwrap();
        for _ in 0..20 {
            let letter = |_| random.choice(['a', 'a', 'b', 'B', 'é', '1', ' ', '\n', ']']);
            let text: String = (0..4).filter_map(letter).collect();
            let text: String = text.chars().take(random.usize(..5)).collect();
            assert_eq!(matches(&ours, &text), theirs.is_match(&text), "{pattern} on {text:?}");
            matched += usize::from(theirs.is_match(&text));
        }
    }
    assert!(matched > 5_000, "{matched}");
}
