fn main() -> std::process::ExitCode {
    trialbook::main()
}
