// rustc rejects this function. The files in `facts/` are those that the example reads, as rustc 1.95
// wrote them to `nll-facts/first_then_clear/` for:
//
//     RUSTC_BOOTSTRAP=1 rustc --crate-type lib --edition 2024 -Znll-facts function.rs

pub fn first_then_clear(mut scores: Vec<u32>) -> u32 {
    let first = &scores[0];
    scores.clear();
    *first
}
