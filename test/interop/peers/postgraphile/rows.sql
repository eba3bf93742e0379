truncate users, invoices, invoice_lines restart identity;

insert into users (name, team, salary) values
  ('Ann', 'Sales', 61111),
  ('Bob', 'Sales', 92222),
  ('Cy', 'Stock', 43333);

-- Bob's rows lie between Ann's, so that lists lose an item in the middle. Cy has none.
insert into invoices (user_id, memo, total) values
  (1, 'Desk', 300),
  (2, 'Secret yacht', 777000),
  (1, 'Lamps', 40);

insert into invoice_lines (invoice_id, item, amount) values
  (1, 'Top', 200),
  (2, 'Secret hull', 777000),
  (1, 'Legs', 100),
  (3, 'Two lamps', 40);
