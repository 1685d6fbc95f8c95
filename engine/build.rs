fn main() {
    // Node unloads an addon when its last worker thread ends, before that thread has run the
    // destructors of its thread-local values. Those lie in the addon, so it must stay loaded.
    if std::env::var("CARGO_CFG_TARGET_OS").is_ok_and(|system| system == "linux") {
        println!("cargo::rustc-link-arg-cdylib=-Wl,-z,nodelete");
    }
}
