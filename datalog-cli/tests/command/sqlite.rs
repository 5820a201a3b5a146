//! `IO=sqlite`.

use rusqlite::Connection;

use crate::Folder;

impl Folder {
    fn database(&self) -> Connection {
        Connection::open(self.0.path().join("a.db")).unwrap()
    }

    /// The one text that a query gives.
    fn query(&self, sql: &str) -> String {
        self.database().query_row(sql, [], |row| row.get(0)).unwrap()
    }
}

/// A folder with the program `p.dl`, and the database `a.db` that `sql` makes.
fn folder(program: &str, sql: &str) -> Folder {
    let folder = Folder::with(&[("p.dl", program)]);
    folder.database().execute_batch(sql).unwrap();
    folder
}

const COPY: &str = "
    .decl stock(item: symbol, amount: number, price: float)
    .input stock(IO=sqlite, filename=\"a.db\")
    .output stock";

#[test]
fn an_ordinary_table_or_view_is_read() {
    let table = "CREATE TABLE goods(item, amount, price);
        INSERT INTO goods VALUES ('nail', 3, 0.5), (7, '-2', 4);";
    for sql in ["ALTER TABLE goods RENAME TO Stock", "CREATE VIEW stock AS SELECT * FROM goods"] {
        let folder = folder(COPY, &format!("{table}{sql}"));
        folder.datalog("p.dl").quietly();
        assert_eq!(folder.read("stock.csv"), "7\t-2\t4\nnail\t3\t0.5\n");
    }
    let picked =
        ".decl p(n: number) .input p(IO=sqlite, dbname=\"a.db\", name=goods, columns=\"1\")
        .output p(headers=true, attributeNames=\"How many\")";
    let folder = folder(picked, table);
    folder.datalog("p.dl").quietly();
    assert_eq!(folder.read("p.csv"), "How many\n-2\n3\n");
}

#[test]
fn a_bad_value_names_its_table_row_and_column() {
    for (row, column, cause) in [
        ("NULL, 1, 1", "`a`", "NULL"),
        ("x'00', 1, 1", "`a`", "BLOB"),
        ("1.5, 1, 1", "`a`", "REAL"),
        ("'x', 'ten', 1", "`b`", "`ten`"),
        ("'x', 1.5, 1", "`b`", "whole numbers"),
        ("'x', 2147483648, 1", "`b`", "out of range"),
        ("'x', 1, 1e300", "`c`", "out of range"),
    ] {
        let sql =
            format!("CREATE TABLE stock(a, b, c); INSERT INTO stock VALUES ('x', 1, 1), ({row})");
        let ended = folder(COPY, &sql).datalog("p.dl");
        ended.assert_says(1, &["a.db", "`stock`", "row 2", column, cause]);
    }
}

#[test]
fn a_table_that_does_not_fit_is_told_how() {
    for (sql, code, words) in [
        ("CREATE TABLE goods(a)", 1, ["no such table", "goods"]),
        ("CREATE TABLE stock(a, b, c, d)", 1, ["4 columns", "`columns`"]),
        ("CREATE TABLE stock(item, price, amount)", 0, ["another order", "`columns`"]),
    ] {
        folder(COPY, sql).datalog("p.dl").assert_says(code, &words);
    }
    let text = Folder::with(&[("p.dl", COPY), ("a.db", "nail\t3\t0.5\n")]);
    text.datalog("p.dl").assert_says(1, &["a.db", "not a database"]);
    let missing = Folder::with(&[("p.dl", COPY)]);
    missing.datalog("p.dl").assert_says(1, &["a.db", "`stock`"]);
    assert!(!missing.0.path().join("a.db").exists());
}

#[test]
fn souffles_raw_words_are_read_as_their_values() {
    let program =
        ".decl r(s: symbol, u: unsigned, f: float) .input r(IO=sqlite, dbname=\"a.db\") .output r";
    let sql = "CREATE TABLE '_r' ('0' INTEGER, '1' INTEGER, '2' INTEGER);
        CREATE TABLE __SymbolTable (id INTEGER PRIMARY KEY, symbol TEXT UNIQUE);
        CREATE VIEW r AS SELECT symbol, \"1\", \"2\" FROM '_r' JOIN __SymbolTable ON id = \"0\";
        INSERT INTO __SymbolTable VALUES (5, 'five');
        INSERT INTO _r VALUES (5, -1, 0x3fc00000);";
    let folder = folder(program, sql);
    folder.datalog("p.dl").quietly();
    assert_eq!(folder.read("r.csv"), "five\t4294967295\t1.5\n");
}

#[test]
fn what_is_written_reads_back_equal() {
    let declarations = ".type List = [head: symbol, tail: List]
        .decl r(s: symbol, n: number, u: unsigned, f: float, d: f64, w: u64, b: bool, l: List)
        .decl done()";
    let rows = "\t-5\t4294967295\t0.100000001\t-0\t18446744073709551615\ttrue\t[a, nil]\n\
        007\t0\t1\tnan\tinf\t7\tfalse\tnil\n\
        it's \"); --\t1\t2\t2\t1e300\t0\tfalse\t[\"x, y\", nil]\n";
    let options = r#"(IO=sqlite, filename="a.db", name="a \"b\"; 'c'")"#;
    let store = format!(
        "{declarations} done(). .input r .output r .output r{options} .output done(IO=sqlite)"
    );
    let load = format!("{declarations} .input r{options} .input done(IO=sqlite) .output r, done");
    let folder = Folder::with(&[("store.dl", &store), ("load.dl", &load), ("r.facts", rows)]);
    folder.datalog("store.dl").quietly();
    folder.datalog("load.dl -D back").quietly();
    assert_eq!(folder.read("r.csv").lines().count(), 3);
    assert_eq!(folder.read("back/r.csv"), folder.read("r.csv"));
    assert_eq!(folder.read("back/done.csv"), "()\n");
    let first = r#"SELECT concat_ws('|', n, u, f, b, l) FROM "a ""b""; 'c'" WHERE s = ''"#;
    assert_eq!(folder.query(first), "-5|-1|0.1|1|[a, nil]");
}

const STORE: &str = "
    .decl a, b(x: symbol)
    .input a(rfc4180=true)
    .output a, b(IO=sqlite, filename=\"a.db\")
    .output b
    b(x) :- a(x).";

#[test]
fn a_run_replaces_its_own_rows_or_changes_nothing() {
    let folder = folder(STORE, "CREATE TABLE mine(x); INSERT INTO mine VALUES ('kept')");
    let run = |facts: &str| {
        crate::write(&folder.0.path().join("a.facts"), facts);
        folder.datalog("p.dl")
    };
    let all = "SELECT group_concat(x) FROM (SELECT x FROM a UNION ALL SELECT x FROM b UNION ALL SELECT x FROM mine)";
    run("q\np\n").quietly();
    assert_eq!(folder.query(all), "p,q,p,q,kept");
    folder.database().execute_batch("CREATE INDEX by_x ON _a(\"0\")").unwrap();
    run("r\n").quietly();
    assert_eq!(folder.query(all), "r,r,kept");
    assert_eq!(folder.query("SELECT tbl_name FROM sqlite_master WHERE name = 'by_x'"), "_a");
    run("\"no\tcell of b.csv\"\n").assert_says(1, &["b.csv"]);
    assert_eq!(folder.query(all), "r,r,kept");
}

#[test]
fn a_failed_run_leaves_no_new_database() {
    let folder = Folder::with(&[("p.dl", STORE), ("a.facts", "\"no\tcell of b.csv\"\n")]);
    folder.datalog("p.dl").assert_says(1, &["b.csv"]);
    assert!(!folder.0.path().join("a.db").exists());
}

#[test]
fn a_users_own_table_is_never_replaced() {
    for sql in ["CREATE TABLE B(x)", "CREATE TABLE _b(x)", "CREATE VIEW b AS SELECT 1"] {
        folder(STORE, sql).datalog("p.dl").assert_says(1, &["`b`", "your own", "`name`"]);
    }
    let twins = ".decl a, A(x: number) a(1). A(2). .output a, A(IO=sqlite, filename=\"a.db\")";
    folder(twins, "").datalog("p.dl").assert_says(1, &["`a`", "`A`", "one table"]);
}
