use model::*;

use crate::rig::name;

fn password() -> Secret {
    Secret("a test password".into())
}

fn user(text: &str, role: Role) -> User {
    User { created: Timestamp(1), ..User::new(name(text), role) }
}

#[test]
fn no_secret_reaches_the_disk_in_the_clear() {
    let dir = tempfile::tempdir().unwrap();
    let accounts = store::open_accounts(dir.path()).unwrap();
    accounts.add_user(&user("admin", Role::Admin), &password(), None).unwrap();
    let token =
        accounts.create_token(&name("script"), Role::Viewer, &model::Folders::default(), None).unwrap().1;
    let cookie = accounts.open_login(&name("admin"), "here").unwrap();
    let files =
        std::fs::read_dir(dir.path()).unwrap().flat_map(|file| std::fs::read(file.unwrap().path()).unwrap());
    let stored = String::from_utf8_lossy(&files.collect::<Vec<_>>()).into_owned();
    assert!(stored.contains("$argon2id$"));
    assert!([password(), token, cookie].iter().all(|secret| !stored.contains(&secret.0)));
}

#[test]
fn names_that_differ_only_in_letter_case_are_one_account() {
    let dir = tempfile::tempdir().unwrap();
    let accounts = store::open_accounts(dir.path()).unwrap();
    accounts.add_user(&user("shift", Role::Operator), &password(), None).unwrap();
    assert_eq!(
        accounts.add_user(&user("Shift", Role::Admin), &password(), None),
        Err(AccountError::Taken(name("shift")))
    );
    assert_eq!(accounts.verify("SHIFT", &password()), Ok(Some(user("shift", Role::Operator))));
    assert_eq!(accounts.verify("shift", &Secret("A test password".into())), Ok(None));
}

#[test]
fn the_last_admin_stays() {
    let dir = tempfile::tempdir().unwrap();
    let accounts = store::open_accounts(dir.path()).unwrap();
    for admin in ["first", "second"] {
        accounts.add_user(&user(admin, Role::Admin), &password(), None).unwrap();
    }
    assert_eq!(accounts.remove_user(&name("first"), None), Ok(()));
    let (demotion, last) = (UserChange { role: Some(Role::Viewer), ..UserChange::default() }, name("second"));
    assert_eq!(accounts.change_user(&last, &demotion, None), Err(AccountError::LastAdmin(last.clone())));
    assert_eq!(accounts.remove_user(&last, None), Err(AccountError::LastAdmin(last)));
}

#[test]
fn a_login_does_not_pass_to_a_new_account_of_the_same_name() {
    let dir = tempfile::tempdir().unwrap();
    let accounts = store::open_accounts(dir.path()).unwrap();
    accounts.add_user(&user("shift", Role::Viewer), &password(), None).unwrap();
    let cookie = accounts.open_login(&name("shift"), "here").unwrap();
    accounts.remove_user(&name("shift"), None).unwrap();
    accounts.add_user(&user("shift", Role::Admin), &password(), None).unwrap();
    assert_eq!(accounts.find_login(&cookie), Ok(None));
}

#[test]
fn several_processes_may_be_the_first_to_open_a_directory() {
    let dir = tempfile::tempdir().unwrap();
    std::thread::scope(|scope| {
        for _ in 0..4 {
            scope.spawn(|| {
                store::open_accounts(dir.path())
                    .unwrap()
                    .create_token(&name("script"), Role::Viewer, &model::Folders::default(), None)
                    .unwrap()
            });
        }
    });
    assert_eq!(store::open_accounts(dir.path()).unwrap().tokens().unwrap().len(), 4);
}
