package route

// Paths that other packages link to.
const (
	BumpPath   = "/do/speed-bump"
	AskPath    = BumpPath + "/ask"
	HelpPath   = BumpPath + "/help"
	TrapPath   = BumpPath + "/trap"
	InvitePath = BumpPath + "/browser"
	EnterPath  = BumpPath + "/enter"
	StylePath  = "/do/style.css"
	IconPath   = "/do/icon.svg"
	StaticPath = "/do/static" // where Phoebe has its static folders
)

// View names the function that answers a route. Package wiki has those up to
// SignOut, the web door the next two, the gate three, and package admin the rest.
type View uint8

// The views.
const (
	NoView View = iota

	Home
	Front
	Up
	Robots
	PageText
	Raw
	HTML
	Upload
	History
	Diff
	Changes
	AllChanges
	LatestChanges
	Index
	Files
	Spaces
	Blog
	Wanted
	Search
	Names
	Backlinks
	Feed
	AllFeed
	BlogFeed
	Data
	New
	Edit
	Add
	Comment
	Revert
	Undelete
	Restore
	Rename
	Delete
	Rollback
	PutFile
	SignIn
	SignOut

	Style
	Icon

	Ask
	Help
	Trap

	Menu
	Status
	Debug
	FindVisitor
	Author
	Unblock
	Block
	Save
	Load
	Reset
	Invite
	Enter
	Leave
)

// yields reports whether a static folder or a space may take the view's place.
func (v View) yields() bool { return v == Home || v == Style || v == Icon }

// many is more segments than any route has use for.
const many = 1000

// table is never changed. The first route that fits a path answers it.
var table = [...]Route{
	// Reading.
	{Path: "/page", View: PageText, About: APage},
	{Path: "", View: Home},
	{Path: "/do/front", View: Front},
	{Path: "/file", View: Upload, About: AFile},
	{Path: "/robots.txt", View: Robots, Top: true, ForStrangers: true},
	{Path: "/do/index", View: Index, Args: Args{0, 4}},
	{Path: "/do/files", View: Files, Args: Args{0, 4}},
	{Path: "/do/spaces", View: Spaces, Top: true},

	// The views of a page.
	{Path: "/raw", View: Raw, About: APage, Args: Args{0, many}, Cost: Costly, Pattern: "/raw/*"},
	{Path: "/html", View: HTML, About: APage, Args: Args{0, many}, Cost: Costly, Pattern: "/html/*"},
	{Path: "/diff", View: Diff, About: APage, Args: Args{0, many}, Cost: Costly, Pattern: "/diff/*",
		Links: FromHistory | FromChanges},
	{Path: "/history", View: History, About: APage, Args: Args{0, many}, Cost: Costly, Pattern: "/history/*",
		Links: ToRevisions | FromChanges},
	{Path: "/page", View: PageText, About: APage, Args: Args{1, many}, Cost: Costly, Pattern: "/page/*/*",
		Links: FromHistory | FromChanges},
	{Path: "/do/backlinks", View: Backlinks, About: APage, Args: Args{0, 4}, Cost: Costly, Pattern: "/do/backlinks/*"},

	// The views of the whole wiki.
	{Path: "/do/changes", View: Changes, Args: Args{0, 4}, Cost: Costly, Pattern: "/do/changes*", Links: ToAnyPage},
	{Path: "/do/all/changes", View: AllChanges, Top: true, Args: Args{0, 4}, Cost: Costly, Pattern: "/do/all/*",
		Links: ToAnyPage},
	{Path: "/do/all/latest/changes", View: LatestChanges, Top: true, Args: Args{0, 4}, Cost: Costly, Pattern: "/do/all/*",
		Links: ToAnyPage},
	{Path: "/do/more", View: Blog, Args: Args{0, 4}, Cost: Costly, Pattern: "/do/more*"},
	{Path: "/do/search", View: Search, Args: Args{0, 4}, Cost: Costly, Pattern: "/do/search*", Asks: ForQuery},
	{Path: "/do/match", View: Names, Args: Args{0, 4}, Cost: Costly, Pattern: "/do/match*", Asks: ForQuery},
	{Path: "/do/wanted", View: Wanted, Args: Args{0, 4}, Cost: Costly, Pattern: "/do/wanted*", Later: true},
	{Path: "/do/data", View: Data, Cost: Costly, Pattern: "/do/data*"},

	// Feeds.
	{Path: "/do/atom", View: Feed, Cost: Heavy},
	{Path: "/do/rss", View: Feed, Cost: Heavy},
	{Path: "/do/blog/atom", View: BlogFeed, Cost: Heavy},
	{Path: "/do/blog/rss", View: BlogFeed, Cost: Heavy},
	{Path: "/do/all/atom", View: AllFeed, Top: true, Cost: Heavy},
	{Path: "/do/all/rss", View: AllFeed, Top: true, Cost: Heavy},

	// Writing.
	{Path: "/do/new", View: New, Cost: Costly, Pattern: "/do/new*", Asks: Always},
	{Path: "/do/edit", View: Edit, About: APage, Cost: Costly, Pattern: "/do/edit/*",
		Who: Editor, Changes: true, Form: Page},
	{Path: "/do/add", View: Add, About: APage, Cost: Costly, Pattern: "/do/add/*", Later: true,
		Who: Editor, Changes: true, Form: Line},
	{Path: "/do/comment", View: Comment, About: APage, Args: Args{0, 1}, Cost: Costly, Pattern: "/do/comment/*",
		Who: Commenter, Changes: true, Form: Line},
	{Path: "/do/revert", View: Revert, About: APage, Args: Args{1, 2}, Cost: Costly, Pattern: "/do/revert/*",
		Who: Editor, Changes: true, Form: Button},
	{Path: "/do/undelete", View: Undelete, About: APage, Cost: Costly, Pattern: "/do/undelete/*",
		Who: Editor, Changes: true, Form: Button},
	{Path: "/do/restore", View: Restore, About: AFile, Args: Args{0, 1}, Cost: Costly, Pattern: "/do/restore/*",
		Who: Editor, Changes: true, Form: Button},
	{Path: "/do/rename", View: Rename, About: APage, Cost: Costly, Pattern: "/do/rename/*", Later: true,
		Who: Editor, Changes: true, Form: Line},
	{Path: "/do/delete", View: Delete, About: APage, Cost: Costly, Pattern: "/do/delete/*", Later: true,
		Who: Editor, Changes: true, Form: Button},
	{Path: "/do/rollback", View: Rollback, About: AnAuthor, Args: Args{0, 1}, Cost: Costly, Pattern: "/do/rollback/*",
		Later: true, Who: Editor, Changes: true, Form: Button},
	{Path: "/do/upload", View: PutFile, Cost: Costly, Pattern: "/do/upload*", Later: true,
		Who: Editor, Changes: true, Form: File},
	{Path: "/do/sign-in", View: SignIn, Args: Args{0, 1}, Cost: Costly, Pattern: "/do/sign-*", Later: true,
		Who: Member, Changes: true, Form: Button, ForStrangers: true},
	{Path: "/do/sign-out", View: SignOut, Cost: Costly, Pattern: "/do/sign-*", Later: true,
		Changes: true, Form: Button, ForStrangers: true},

	// For the clients' "up" key.
	{Path: "/do", View: Up}, {Path: "/page", View: Up}, {Path: "/raw", View: Up}, {Path: "/html", View: Up},
	{Path: "/file", View: Up}, {Path: "/history", View: Up}, {Path: "/diff", View: Up},

	// What the web's pages need, also where Phoebe has it.
	{Path: StylePath, View: Style, Top: true, Door: Web}, {Path: "/default.css", View: Style, Top: true, Door: Web},
	{Path: IconPath, View: Icon, Top: true, Door: Web}, {Path: "/favicon.ico", View: Icon, Top: true, Door: Web},

	// The speed bump.
	{Path: AskPath, View: Ask, Top: true, Args: Args{0, many}, Form: Line},
	{Path: HelpPath, View: Help, Top: true},
	{Path: TrapPath, View: Trap, Top: true},
	{Path: BumpPath, View: Menu, Top: true, Who: Admin},
	{Path: BumpPath + "/status", View: Status, Top: true, Who: Admin},
	{Path: BumpPath + "/debug", View: Debug, Top: true, Who: Admin, Door: Gemini},
	{Path: BumpPath + "/find", View: FindVisitor, Top: true, Who: Admin},
	{Path: BumpPath + "/author", View: Author, Top: true, Args: Args{0, 1}, Who: Admin},
	{Path: BumpPath + "/save", View: Save, Top: true, Who: Admin, Door: Gemini}, // only what happens every two seconds anyway
	{Path: BumpPath + "/unblock", View: Unblock, Top: true, Args: Args{0, 2}, Who: Admin, Changes: true, Form: Line},
	{Path: BumpPath + "/block", View: Block, Top: true, Args: Args{0, 3}, Who: Admin, Changes: true, Form: Line},
	{Path: BumpPath + "/load", View: Load, Top: true, Who: Admin, Changes: true, Door: Gemini},
	{Path: BumpPath + "/reset", View: Reset, Top: true, Who: Admin, Changes: true, Door: Gemini},
	{Path: InvitePath, View: Invite, Top: true, Who: Admin, Door: Gemini},
	{Path: EnterPath, View: Enter, Top: true, Args: Args{0, 1}, Who: Admin, Changes: true, Form: Button, Door: Web},
	{Path: BumpPath + "/leave", View: Leave, Top: true, Who: Admin, Changes: true, Form: Button, Door: Web},
}
