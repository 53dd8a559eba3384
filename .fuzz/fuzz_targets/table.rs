#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| wedge_sim_fuzz::table(bytes));
