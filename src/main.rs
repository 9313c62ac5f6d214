fn main() -> std::process::ExitCode {
    intneg::main()
}
