//! The user's own machines and woods.

use crate::bench::{Bench, folder_with};
use pyrotwin_catalog::{Entry, Machine, Material};
use pyrotwin_workshop::Gravity;
use std::fs;

#[test]
fn the_users_own_are_offered_and_a_project_keeps_its_wood_by_name() {
    let sign = r#"Project(version: 1, plaque_mm: (40, 20), material: "My-Oak", items: [(content: Frame(inset_mm: 3))])"#;
    let folder = folder_with("sign.ron", sign);
    let put = |name: &str, text: &str| {
        let path = folder.path().join("home").join(name.split('/').collect::<std::path::PathBuf>());
        fs::create_dir_all(path.parent().unwrap()).and_then(|()| fs::write(&path, text)).unwrap();
        path.to_string_lossy().into_owned()
    };
    let wood = put("materials/my-oak.ron", Material::built_in_text("walnut").unwrap());
    let machine = put("machines/mine.ron", Machine::built_in_text("grbl").unwrap());
    put("machines/pled.ron", Machine::built_in_text("grbl").unwrap());

    let mut bench = Bench::open(folder.path(), Some("sign.ron"), "pled");
    assert_eq!(bench.hear("pled.ron; rename that file"), Gravity::Warning);
    assert_eq!((&*bench.plan().material.name, &*bench.plan().machine.name), ("walnut", "pled"));
    assert_eq!(bench.editor.wood_sources()[Material::BUILT_IN.len()..], [wood]);

    bench.editor.use_machine(machine.clone());
    bench.wait(|bench| bench.editor.design().machine == machine);
    assert_eq!(bench.editor.machine_sources()[Machine::BUILT_IN.len()..], [machine]);

    bench.editor.save(&folder.path().join("saved.ron"));
    bench.hear("Saved");
    let saved = fs::read_to_string(folder.path().join("saved.ron")).unwrap();
    assert!(saved.contains(r#"material: "my-oak""#), "{saved}");
}
