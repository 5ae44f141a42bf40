CREATE INDEX IF NOT EXISTS alerts_by_sender ON alerts (sender, id);
