package conformance

import (
	"context"
	"fmt"
	"regexp"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"gorm.io/driver/mysql"
	"gorm.io/gorm"
	"gorm.io/gorm/logger"
)

type Writer struct {
	gorm.Model
	Name   string  `gorm:"size:40;uniqueIndex;not null"`
	Active bool    `gorm:"default:true"`
	Fee    float64 `gorm:"type:decimal(8,2);default:1.50"`
	Posts  []Post  `gorm:"constraint:OnDelete:CASCADE"`
}

type Post struct {
	ID       uint
	WriterID uint
	Title    string `gorm:"size:80;index;comment:headline"`
	Body     string
	Tags     []Tag `gorm:"many2many:post_tags;constraint:OnDelete:CASCADE"`
}

type Tag struct {
	ID   uint
	Name string `gorm:"size:20;unique"`
}

// schemaChanges records the DDL that GORM sends.
type schemaChanges struct {
	logger.Interface
	seen []string
}

var changesSchema = regexp.MustCompile(`^(CREATE|ALTER|DROP) `)

func (s *schemaChanges) Trace(_ context.Context, _ time.Time, describe func() (string, int64), _ error) {
	if statement, _ := describe(); changesSchema.MatchString(statement) {
		s.seen = append(s.seen, statement)
	}
}

func TestGORM(t *testing.T) {
	changes := &schemaChanges{Interface: logger.Discard}
	db, err := gorm.Open(mysql.New(mysql.Config{Conn: startTQDB(t).open("test?parseTime=true")}), &gorm.Config{Logger: changes, TranslateError: true})
	require.NoError(t, err)
	require.NoError(t, db.AutoMigrate(&Writer{}, &Post{}, &Tag{}))
	require.NotEmpty(t, changes.seen)
	changes.seen = nil
	require.NoError(t, db.AutoMigrate(&Writer{}, &Post{}, &Tag{}))
	require.Empty(t, changes.seen, "the second migration should find nothing to do")

	tags := []Tag{{Name: "go"}, {Name: "sql"}}
	require.NoError(t, db.Create(&tags).Error)
	for i := range 5 {
		writer := Writer{Name: fmt.Sprint("writer ", i)}
		for j := range i {
			writer.Posts = append(writer.Posts, Post{Title: fmt.Sprint("post ", j), Tags: tags[:1+j%2]})
		}
		require.NoError(t, db.Create(&writer).Error)
	}
	require.ErrorIs(t, db.Create(&Writer{Name: "WRITER 1"}).Error, gorm.ErrDuplicatedKey)
	require.ErrorIs(t, db.Create(&Post{WriterID: 99}).Error, gorm.ErrForeignKeyViolated)

	var page []Writer
	require.NoError(t, db.Preload("Posts.Tags").Order("name").Offset(2).Limit(2).Find(&page).Error)
	require.Len(t, page, 2)
	require.Equal(t, "writer 2", page[0].Name)
	require.Len(t, page[1].Posts, 3)
	require.Equal(t, tags, page[1].Posts[1].Tags)

	var busy []string
	require.NoError(t, db.Model(&Writer{}).Joins("JOIN posts ON posts.writer_id = writers.id").
		Group("writers.name").Having("COUNT(*) >= ?", 3).Order("writers.name").Pluck("writers.name", &busy).Error)
	require.Equal(t, []string{"writer 3", "writer 4"}, busy)

	post := &page[1].Posts[1]
	require.NoError(t, db.Model(post).Association("Tags").Replace(&Tag{Name: "new"}))
	require.EqualValues(t, 1, db.Model(post).Association("Tags").Count())

	var posts int64
	require.NoError(t, db.Unscoped().Delete(&page[1]).Error)
	require.NoError(t, db.Model(&Post{}).Count(&posts).Error)
	require.EqualValues(t, 7, posts)
}
