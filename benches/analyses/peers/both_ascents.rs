//! One text of rules for serial and parallel Ascent.

/// Defines the functions `on_ascent::serial` and `on_ascent::parallel`. Each reads the inputs with
/// the named method of `Facts`, evaluates the rules, and prints the sizes of the outputs.
macro_rules! both_ascents {
    ($read:ident $inputs:tt => $outputs:tt; $($rules:tt)*) => {
        #[allow(clippy::all, reason = "Ascent's expansion")]
        mod on_ascent {
            ascent::ascent! { struct Serial; $($rules)* }
            ascent::ascent_par! { struct Parallel; $($rules)* }
            run_ascent!(serial, Serial, $read $inputs => $outputs);
            run_ascent!(parallel, Parallel, $read $inputs => $outputs);
        }
    };
}

macro_rules! run_ascent {
    ($name:ident, $program:ident, $read:ident [$($input:ident),*] => [$($output:ident),*]) => {
        pub fn $name(facts: &mut crate::Facts) {
            let mut program = $program::default();
            $(program.$input = facts.$read(stringify!($input)).into_iter().collect();)*
            program.run();
            $(println!("{}\t{}", stringify!($output), program.$output.len());)*
            std::mem::forget(program);
        }
    };
}
