//! An access policy over the application's own enums, with inherited rights and exceptions.

/// Each level includes those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
enum Level {
    Read,
    Write,
    Own,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
enum Principal {
    User(&'static str),
    Team(&'static str),
}

datalog::datalog! {
    struct Policy;

    .decl member(who: Principal, team: Principal)
    .decl inside(path: symbol, folder: symbol)
    .decl grant(who: Principal, level: Level, path: symbol)
    .decl frozen(path: symbol)
    .input member, inside, grant, frozen

    // A grant passes to a team's members, and to all that is in a folder.
    .decl granted(who: Principal, level: Level, path: symbol)
    granted(who, level, path) :- grant(who, level, path).
    granted(who, level, path) :- granted(team, level, path), member(who, team).
    granted(who, level, path) :- granted(who, level, folder), inside(path, folder).

    /// The most that each user may do. Only an owner may change what is frozen.
    .decl access(user: symbol, path: symbol, level: Level) merge max(level)
    .output access
    access({ name.into() }, path, Level::Read) :-
        granted(who, _, path), let Principal::User(name) = { who }.
    access({ name.into() }, path, level) :-
        granted(who, level, path), let Principal::User(name) = { who },
        (!frozen(path) ; level = Level::Own).
}

fn decide() -> Result<Vec<String>, datalog::Error> {
    use Principal::{Team, User};

    let mut policy = Policy::default();
    policy.member.extend([
        (User("author"), Team("docs")),
        (User("intern"), Team("staff")),
        (Team("docs"), Team("staff")),
    ]);
    policy.inside.extend([("site/draft", "site"), ("site/v1", "site")]);
    policy.grant.extend([
        (Team("staff"), Level::Read, "site/v1"),
        (Team("docs"), Level::Write, "site"),
        (User("admin"), Level::Own, "site/v1"),
    ]);
    policy.frozen.insert(("site/v1",));
    policy.run()?;

    let line = |(user, path, level)| format!("{user} may {level:?} {path}");
    Ok(policy.access.to_sorted_vec().into_iter().map(line).collect())
}

fn main() -> Result<(), datalog::Error> {
    println!("{}", decide()?.join("\n"));
    Ok(())
}

#[test]
fn rights_are_inherited_and_frozen_paths_are_read_only() {
    let expected = [
        "admin may Own site/v1",
        "author may Write site",
        "author may Write site/draft",
        "author may Read site/v1",
        "intern may Read site/v1",
    ];
    assert_eq!(decide().unwrap(), expected);
}
