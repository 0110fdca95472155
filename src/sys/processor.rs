//! The processor's name, for reports and profiles.

/// The maker's name for it, or else the architecture.
pub fn name() -> String {
    let brand = brand().filter(|brand| !brand.trim().is_empty());
    Vec::from_iter(brand.as_deref().unwrap_or(std::env::consts::ARCH).split_whitespace()).join(" ")
}

/// A virtual machine may give one name to many generations, so the numbers of the family and the model follow.
#[cfg(target_os = "linux")]
fn brand() -> Option<String> {
    let text = std::fs::read_to_string("/proc/cpuinfo").ok()?;
    let field = |label: &str| {
        let mut fields = text.lines().filter_map(|line| line.split_once(':'));
        Some(fields.find(|field| field.0.trim() == label)?.1.trim())
    };
    let of_x86 =
        || Some(format!("{} (family {}, model {})", field("model name")?, field("cpu family")?, field("model")?));
    of_x86().or_else(|| Some(format!("Arm (implementer {}, part {})", field("CPU implementer")?, field("CPU part")?)))
}

#[cfg(not(target_os = "linux"))]
fn brand() -> Option<String> {
    let mut system = sysinfo::System::new();
    system.refresh_cpu_list(sysinfo::CpuRefreshKind::nothing());
    Some(system.cpus().first()?.brand().into())
}
