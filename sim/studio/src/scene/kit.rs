//! The shapes and finishes that the machine is built from.

use bevy::light::NotShadowCaster;
use bevy::prelude::*;

type Finish = Handle<StandardMaterial>;

#[derive(Resource)]
pub(super) struct Kit {
    pub cube: Handle<Mesh>,
    /// Along Y, as the cone is.
    pub cylinder: Handle<Mesh>,
    pub cone: Handle<Mesh>,
    pub casing: Finish,
    pub bed: Finish,
    pub grid: Finish,
    pub aluminium: Finish,
    pub black: Finish,
    pub rubber: Finish,
    pub brass: Finish,
    pub blue: Finish,
    pub green: Finish,
    pub red: Finish,
    pub yellow: Finish,
    pub orange: Finish,
    pub white: Finish,
    pub glass: Finish,
    pub glow: Finish,
    pub reach: Finish,
    pub lamp_off: Finish,
    pub lamp_on: Finish,
}

impl FromWorld for Kit {
    fn from_world(world: &mut World) -> Self {
        let mut meshes = world.resource_mut::<Assets<Mesh>>();
        let [cube, cylinder, cone] =
            [Cuboid::default().into(), Cylinder::default().into(), Cone::default().into()]
                .map(|mesh: Mesh| meshes.add(mesh));
        let mut materials = world.resource_mut::<Assets<StandardMaterial>>();
        let glass =
            materials.add(StandardMaterial { unlit: true, ..Color::srgba(0.7, 0.85, 1.0, 0.008).into() });
        let [lamp_on, glow, reach] = [[1.0, 0.1, 0.05], [1.0, 0.98, 0.85], [0.2, 0.75, 0.45]].map(|colour| {
            materials.add(StandardMaterial { unlit: true, ..Color::srgb_from_array(colour).into() })
        });
        let mut finish = |[red, green, blue]: [u8; 3], perceptual_roughness: f32| {
            materials.add(StandardMaterial {
                perceptual_roughness,
                reflectance: 0.3,
                ..Color::srgb_u8(red, green, blue).into()
            })
        };
        Self {
            cube,
            cylinder,
            cone,
            casing: finish([62, 68, 80], 1.0),
            bed: finish([86, 91, 100], 0.9),
            grid: finish([122, 128, 138], 0.9),
            aluminium: finish([186, 192, 200], 0.45),
            black: finish([38, 39, 43], 0.5),
            rubber: finish([14, 14, 15], 0.9),
            brass: finish([205, 165, 80], 0.35),
            blue: finish([40, 96, 180], 0.4),
            green: finish([30, 130, 80], 0.5),
            red: finish([205, 35, 30], 0.4),
            yellow: finish([240, 195, 30], 0.6),
            orange: finish([240, 110, 20], 0.4),
            white: finish([228, 230, 234], 0.35),
            glass,
            glow,
            reach,
            lamp_off: finish([60, 110, 70], 0.3),
            lamp_on,
        }
    }
}

#[derive(Component)]
pub(super) struct Glass;

/// Adds shapes to one assembly.
pub(super) struct Maker<'a, 'world> {
    pub kit: &'a Kit,
    pub parent: &'a mut ChildSpawnerCommands<'world>,
}

impl Maker<'_, '_> {
    pub(crate) fn shape(
        &mut self,
        mesh: &Handle<Mesh>,
        finish: &Finish,
        place: Transform,
    ) -> EntityCommands<'_> {
        let is_glass = *finish == self.kit.glass;
        let mut shape = self.parent.spawn((Mesh3d(mesh.clone()), MeshMaterial3d(finish.clone()), place));
        shape.insert_if((Glass, NotShadowCaster), || is_glass);
        shape
    }

    /// A box between two opposite corners.
    pub(crate) fn block(
        &mut self,
        finish: &Finish,
        from_mm: [f32; 3],
        to_mm: [f32; 3],
    ) -> EntityCommands<'_> {
        let (from_mm, to_mm) = (Vec3::from(from_mm), Vec3::from(to_mm));
        self.shape(
            &self.kit.cube.clone(),
            finish,
            Transform::from_translation(from_mm.midpoint(to_mm)).with_scale((to_mm - from_mm).abs()),
        )
    }

    /// A box round its middle.
    pub(crate) fn lump(&mut self, finish: &Finish, middle_mm: Vec3, size_mm: Vec3) -> EntityCommands<'_> {
        self.block(finish, (middle_mm - 0.5 * size_mm).into(), (middle_mm + 0.5 * size_mm).into())
    }

    pub(crate) fn rod(
        &mut self,
        finish: &Finish,
        from_mm: Vec3,
        to_mm: Vec3,
        radius_mm: f32,
    ) -> EntityCommands<'_> {
        self.shape(&self.kit.cylinder.clone(), finish, along(from_mm, to_mm, radius_mm))
    }

    /// Shapes that move together, measured from a point.
    pub(crate) fn assembly(&mut self, at_mm: Vec3, tag: impl Bundle, build: impl FnOnce(&mut Maker)) {
        let kit = self.kit;
        self.parent
            .spawn((Transform::from_translation(at_mm), Visibility::default(), tag))
            .with_children(|parent| build(&mut Maker { kit, parent }));
    }
}

/// Lays a cylinder, or a cone with its tip at the end, between two points.
pub(super) fn along(from_mm: Vec3, to_mm: Vec3, radius_mm: f32) -> Transform {
    let (direction, length_mm) = (to_mm - from_mm).normalize_and_length();
    let rotation = Quat::from_rotation_arc(Vec3::Y, direction);
    Transform {
        translation: from_mm.midpoint(to_mm),
        rotation,
        scale: Vec3::new(2.0 * radius_mm, length_mm, 2.0 * radius_mm),
    }
}
