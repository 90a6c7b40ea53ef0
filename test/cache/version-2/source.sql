CREATE TABLE teams (league integer, id bigint, name text NOT NULL, PRIMARY KEY (league, id));
CREATE TABLE players (id serial PRIMARY KEY, league integer, team_id bigint, mail text, shirt integer,
  UNIQUE NULLS NOT DISTINCT (team_id, shirt),
  FOREIGN KEY (league, team_id) REFERENCES teams ON DELETE SET NULL (team_id));
CREATE TABLE trainees () INHERITS (players);
CREATE VIEW names AS SELECT name FROM teams;
INSERT INTO teams VALUES (1, 9007199254740993, E'tab\there'), (1, 2, 'left out');
INSERT INTO players VALUES (1, 1, 9007199254740993, 'real@x.org', 7), (2, 1, 2, 'real@x.org', 7);
INSERT INTO trainees VALUES (3, NULL, NULL, 'real@x.org', NULL);
ALTER SEQUENCE players_id_seq RESTART 500;
