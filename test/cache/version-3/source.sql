CREATE TABLE teams (id integer PRIMARY KEY);
CREATE TABLE games (id integer PRIMARY KEY, host integer NOT NULL REFERENCES teams,
  guest integer NOT NULL REFERENCES teams, winner integer REFERENCES teams);
INSERT INTO teams VALUES (1), (2), (3);
INSERT INTO games VALUES (1, 1, 2, 3), (2, 2, 1, 1);
