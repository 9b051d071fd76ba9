fn main() -> std::process::ExitCode {
    plm_services::run()
}
