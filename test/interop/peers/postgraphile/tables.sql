create table users (
  id serial primary key,
  name text not null unique,
  team text not null default 'Sales',
  salary integer not null default 0
);

create table invoices (
  id serial primary key,
  user_id integer not null references users on delete cascade,
  memo text not null,
  total integer not null
);

create table invoice_lines (
  id serial primary key,
  invoice_id integer not null references invoices on delete cascade,
  item text not null,
  amount integer not null
);
