create role visitor;
create role member in role visitor;

create table accounts (
  id integer primary key,
  name text not null unique,
  rank text not null,
  email text not null
);

create table posts (
  id serial primary key,
  account_id integer not null references accounts,
  title text not null unique check (title <> ''),
  views bigint not null default 0
);

insert into accounts values
  (1, 'writer', 'member', 'writer@forum.test'),
  (2, 'keeper', 'moderator', 'keeper@forum.test');

create type token as (role text, account_id integer);

create function log_in(name text, password text) returns token as $$
begin
  if password <> name || '-password' then
    raise exception 'The password is wrong.'
      using errcode = 'P0401', hint = 'Ask for a new one.', detail = 'No attempt is counted.';
  end if;
  return (select ('member', id)::token from accounts where accounts.name = log_in.name);
end
$$ language plpgsql strict;

create function current_account() returns accounts as $$
  select * from accounts
  where id = nullif(current_setting('jwt.claims.account_id', true), '')::integer
$$ language sql stable;

grant select on accounts, posts to visitor;
grant insert, update, delete on posts to member;
grant usage on sequence posts_id_seq to member;

alter table posts enable row level security;
create policy anyone_reads on posts for select using (true);
create policy authors_write on posts to member using (account_id = (current_account()).id);
