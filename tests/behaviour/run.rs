//! The shortest way from rules to rows.

/// Runs a program that has no inputs, and gives its struct.
macro_rules! run {
    ($($program:tt)*) => {{
        datalog::datalog! { struct Program; $($program)* }
        let mut program = Program::default();
        program.run().unwrap();
        program
    }};
}
