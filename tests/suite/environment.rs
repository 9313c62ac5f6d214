//! What the tests take from their environment. The unit tests include this file too.

/// The first `usual` seeds, or as many as the variable `INTNEG_SEEDS` says.
pub fn seeds(usual: u64) -> std::ops::Range<u64> {
    0..std::env::var("INTNEG_SEEDS").map_or(usual, |it| it.parse().unwrap())
}

pub fn has_swipl() -> bool {
    has_tool("swipl", "--version")
}

/// Whether a test that needs another program can run. In CI it must.
pub fn has_tool(name: &str, option: &str) -> bool {
    let is_installed = std::process::Command::new(name)
        .arg(option)
        .output()
        .is_ok();
    if !is_installed {
        assert!(std::env::var_os("CI").is_none(), "CI needs {name}");
        // Unlike `eprintln!`, this shows in a test that passes.
        let remark = format!("skipped: {name} is not installed\n");
        std::io::Write::write_all(&mut std::io::stderr(), remark.as_bytes()).unwrap();
    }
    is_installed
}
