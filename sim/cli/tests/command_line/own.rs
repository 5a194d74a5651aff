//! The user's own machines and materials, found by name.

use crate::folder::Folder;
use std::fs;
use std::path::Path;

/// Copies a built-in one into the user's folder, as the help says to, and renames it inside.
fn keep(folder: &Folder, kind: &str, built_in: &str, file: &str) {
    let place = folder.succeed(&format!("{kind} --folder")).out;
    let text = folder.succeed(&format!("{kind} {built_in}")).out;
    let text = text.replacen(&format!("name: \"{built_in}\""), &format!("name: \"in {file}\""), 1);
    fs::write(Path::new(place.trim_end()).join(file), text).unwrap();
}

fn with_own() -> Folder {
    let folder = Folder::new();
    keep(&folder, "machines", "grbl", "Garage.RON");
    keep(&folder, "materials", "birch", "ply-3.2mm.ron");
    folder
}

#[track_caller]
fn refusal(folder: &Folder, arguments: &str) -> String {
    let ran = folder.run(arguments);
    assert_eq!(ran.status, 2, "{arguments}: {}", ran.err);
    ran.err
}

#[test]
fn every_command_finds_them_by_name() {
    let folder = with_own();
    for command in ["preview square.nc", "serve --stdio"] {
        folder.succeed(&format!("{command} --machine garage --material Ply-3.2mm --report report.json"));
        let report = folder.json("report.json");
        assert_eq!([&report["machine"], &report["material"]], ["in Garage.RON", "in ply-3.2mm.ron"]);
    }
    folder.succeed("export square.nc -o out.nc --machine garage --material ply-3.2mm");
    assert!(folder.succeed("machines garage").out.contains("in Garage.RON"));
    assert!(refusal(&folder, "scan --machine garage").contains("`garage` has no `scanner`"));
    let fit = refusal(&folder, "calibrate fit quarters.png --machine garage --material ply-3.2mm");
    assert!(fit.starts_with("error: quarters.png"), "{fit}");
}

#[test]
fn a_project_finds_its_material_by_name() {
    let folder = with_own();
    fs::create_dir(folder.path("signs")).unwrap();
    let sign = r#"Project(version: 1, plaque_mm: (30, 20), material: "ply-3.2mm", items: [(content: Frame(inset_mm: 3))])"#;
    folder.put("signs/door.ron", sign);
    folder.succeed("preview signs/door.ron --report report.json");
    assert_eq!(folder.json("report.json")["material"], "in ply-3.2mm.ron");
}

#[test]
fn the_list_marks_them_and_a_broken_one_hides_no_other() {
    let folder = with_own();
    folder.put("home/machines/broken.ron", "Machine(version: 1,\n  bawd: 3)");
    folder.put("home/machines/._garage.ron", [0, 5, 22, 7]);
    folder.put("home/machines/notes.txt", "oil the rails");
    fs::create_dir(folder.path("home/machines/attic.ron")).unwrap();
    let ran = folder.succeed("machines");
    let own: Vec<&str> = ran.out.lines().filter(|line| line.ends_with("(yours)")).collect();
    assert!(own.len() == 1 && own[0].starts_with("garage ") && own[0].contains("5 W"), "{}", ran.out);
    assert!(ran.out.contains(&*folder.path("home").join("machines").to_string_lossy()), "{}", ran.out);
    let warnings: Vec<&str> = ran.err.lines().collect();
    assert!(warnings.len() == 2 && warnings[0].ends_with("attic.ron: it is not a plain file"), "{}", ran.err);
    assert!(warnings[1].contains("broken.ron, line 2, column 3"), "{}", ran.err);
    assert!(refusal(&folder, "preview --machine broken").contains("broken.ron, line 2"));
}

#[test]
fn a_slip_of_the_keys_is_led_to_them() {
    let folder = with_own();
    for name in ["garrage", "garage.ron"] {
        let said = refusal(&folder, &format!("preview --machine {name}"));
        assert!(said.ends_with("did you mean `garage`?\n"), "{said}");
    }
    assert!(refusal(&folder, "preview --machine zzz").ends_with("cable-plotter, garage\n"));
    assert!(refusal(&folder, "preview --machine gone.ron").contains("cannot read gone.ron"));
}

#[test]
fn a_built_in_name_is_never_swapped_in_silence() {
    let folder = Folder::new();
    keep(&folder, "machines", "pled", "grbl.ron");
    for arguments in ["preview square.nc --machine GRBL", "send square.nc --machine grbl --port none"] {
        let said = refusal(&folder, arguments);
        assert!(said.contains("a built-in machine or") && said.contains("grbl.ron; rename"), "{said}");
    }
    let listed = folder.succeed("machines");
    assert!(listed.err.contains("grbl.ron; rename") && !listed.out.contains("(yours)"), "{}", listed.err);
}

#[test]
fn a_scenario_means_the_same_whatever_the_user_keeps() {
    let folder = with_own();
    folder.put("home/machines/pled.ron", "nonsense");
    let scenario = r#"Scenario(machine: "pled", job: Gcode("G0 X5"), expect: [Completes])"#;
    folder.put("built-in.ron", scenario);
    folder.succeed("test built-in.ron");
    folder.put("own.ron", scenario.replace("pled", "garage"));
    let ran = folder.run("test own.ron");
    assert!(ran.status == 2 && (ran.out + &ran.err).contains("no built-in machine is named `garage`"));
}

#[test]
fn no_output_replaces_one_that_is_read() {
    let folder = with_own();
    let said = refusal(&folder, "export square.nc --material ply-3.2mm -o home/materials/ply-3.2mm.ron");
    assert!(said.contains("already an input"), "{said}");
}
