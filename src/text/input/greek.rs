//! The Greek letters that LaTeX has commands for.

const COMMANDS: &str = "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau \
                        upsilon phi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega \
                        varepsilon vartheta varphi varrho ell hbar";
const LETTERS: &str = "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΥΦΨΩϵϑϕϱℓℏ";

/// The command for a letter or for its name.
pub fn command(name: &str) -> Option<&'static str> {
    COMMANDS
        .split(' ')
        .zip(LETTERS.chars())
        .find(|&(command, letter)| name == command || name.chars().eq([letter]))
        .map(|(command, _)| command)
}
