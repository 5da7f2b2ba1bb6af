CREATE TABLE `authors` (
	`id` integer PRIMARY KEY NOT NULL,
	`name` text NOT NULL,
	`profile` document
);
--> statement-breakpoint
CREATE UNIQUE INDEX `authors_name_unique` ON `authors` (`name`);--> statement-breakpoint
CREATE INDEX `authors_by_city` ON `authors` ("profile"['city']);--> statement-breakpoint
CREATE TABLE `posts` (
	`id` integer PRIMARY KEY NOT NULL,
	`author_id` integer NOT NULL,
	`title` text NOT NULL,
	`tags` array DEFAULT '[]' NOT NULL,
	`draft` boolean DEFAULT true NOT NULL,
	`created_at` timestamp DEFAULT CURRENT_TIMESTAMP NOT NULL,
	FOREIGN KEY (`author_id`) REFERENCES `authors`(`id`) ON UPDATE no action ON DELETE cascade,
	CONSTRAINT "has_title" CHECK("posts"."title" <> '')
);
--> statement-breakpoint
CREATE INDEX `posts_by_tag` ON `posts` ("tags"[*]);