//! The program as it is first met: alone, in an empty folder.

use crate::folder::Folder;

fn empty() -> Folder {
    Folder(tempfile::tempdir().unwrap())
}

#[test]
fn it_tells_its_version_and_bad_usage_exits_with_2() {
    let folder = empty();
    assert_eq!(folder.succeed("--version").out, format!("pyrotwin {}\n", env!("CARGO_PKG_VERSION")));
    for arguments in ["burn", "preview --wide", "completions tcsh", "calibrate", "machines grbl --folder"] {
        let ran = folder.run(arguments);
        assert!(ran.status == 2 && ran.out.is_empty(), "{arguments}");
    }
}

#[test]
fn every_shell_gets_completions() {
    for shell in ["bash", "zsh", "fish", "powershell", "elvish"] {
        let script = empty().succeed(&format!("completions {shell}")).out;
        assert!(script.contains("disassemble") && script.contains("scan-angle"), "{shell}");
    }
}

#[test]
fn lists_need_no_files_and_leave_none() {
    let folder = empty();
    for (arguments, word) in [
        ("machines", "cable-plotter"),
        ("materials", "walnut"),
        ("templates", "name-plate"),
        ("fonts", "Caladea"),
        ("train", "first-engraving"),
    ] {
        let ran = folder.succeed(arguments);
        assert!(ran.out.contains(word) && ran.err.is_empty(), "{arguments}: {}{}", ran.out, ran.err);
    }
    assert!(folder.names().is_empty());
}

#[test]
fn with_no_scenarios_about_the_advice_leads_to_one_that_passes() {
    let (folder, advice) = (empty(), "fuzz --seeds 0 --print");
    let ran = folder.run("test");
    assert!(ran.status == 2 && ran.err.contains(advice), "{}", ran.err);
    folder.put("first.ron", folder.succeed(advice).out);
    folder.succeed("test first.ron");
}
