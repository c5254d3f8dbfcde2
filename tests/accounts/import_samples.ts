// Small files in the shapes that other systems export. The people in them are made up.
const crlf = (...lines) => lines.map((line) => `${line}\r\n`).join("");

export const GOOGLE = crlf(
  "First Name [Required],Last Name [Required],Email Address [Required],Password [Required],Password Hash Function [UPLOAD ONLY],Org Unit Path [Required],Status [READ ONLY],Recovery Email,Change Password at Next Sign-In",
  "Zoë,Finch,Zoe.Finch@example.org,****,,/,Active,zf@example.net,False",
  "Omar,Heron,oheron@example.org,****,,/Former,Suspended,,False",
  "Ines,Crane,icrane@example.org,Brisk-7-otter,,/Staff,Active,,True",
);

export const MICROSOFT_365 = "\uFEFF" + crlf(
  "Display name,DirSyncEnabled,User principal name,Object Id,First name,Last name,Soft deletion time stamp,Block credential,Licenses",
  "Maya Stork,,MayaS@example.org,0c1d,Maya,Stork,,False,Microsoft 365 E3",
  "Noel Rook,,noel@example.org,0c1e,Noel,Rook,,True,Unlicensed",
  "Pia Tern,,pia_example.net#EXT#@example.onmicrosoft.com,0c1f,,,,False,Unlicensed",
  "Ravi Kite,,ravi@example.org,0c20,Ravi,Kite,2026-03-01 10:00:00Z,False,Unlicensed",
);

export const ENTRA = crlf(
  "userPrincipalName,displayName,surname,mail,givenName,id,userType,accountEnabled,state",
  "lswift@example.org,,Swift,lena.swift@example.org,Lena,1,Member,True,Ohio",
  "tgull@example.org,Theo Gull,Gull,,Theo,2,Member,False,",
  "uowl@example.org,Uma Owl,Owl,,Uma,3,Guest,True,",
);

export const ENTRA_TEMPLATE = crlf(
  "version:v1.0,,,",
  "Name [displayName] Required,User name [userPrincipalName] Required,Initial password [passwordProfile] Required,Block sign in (Yes/No) [accountEnabled] Required",
  "Example: Some One,Example: someone@example.com,Sample-1234,No",
  "Vera Lark,vlark@example.org,Calm-4-river,No",
  "Will Coot,wcoot@example.org,Calm-5-river,Yes",
);

const quoted = (line) =>
  line.split("|").map((cell) => cell && `"${cell}"`).join();

export const EXPORT_CSV = crlf(
  "#TYPE Microsoft.ActiveDirectory.Management.ADUser",
  ...[
    "AccountExpirationDate|DistinguishedName|Enabled|GivenName|HomeDirectory|Name|ObjectClass|PrimaryGroup|SamAccountName|SID|Surname|UserPrincipalName",
    "|CN=Chief,CN=Users,DC=example|True|||Chief|user|CN=Domain Users,DC=example|Chief|S-1-5-21-1-2-3-500||",
    "1/31/2040 12:00:00 AM|CN=Jo Egret,DC=example|True|Jo|\\\\files\\jegret|Jo Egret|user|CN=Domain Users,DC=example|JEgret|S-1-5-21-1-2-3-1104|Egret|jo.egret@example.org",
    "|CN=Kai Ibis,DC=example|False|Kai||Kai Ibis|user|CN=Domain Users,DC=example|kibis|S-1-5-21-1-2-3-1105|Ibis|kibis@example.org",
  ].map(quoted),
);

export const CSVDE = crlf(
  "DN,objectClass,cn,name,displayName,userAccountControl,accountExpires,sAMAccountName,memberOf",
  '"OU=Staff,DC=example",organizationalUnit,,Staff,,,,,',
  '"CN=Sales,DC=example",group,Sales,Sales,,,,Sales,',
  '"CN=DESK1,DC=example",computer,DESK1,DESK1,,4096,9223372036854775807,DESK1$,',
  '"CN=Administrator,DC=example",user,Administrator,Administrator,,66048,0,Administrator,',
  `"CN=Jorg Pipit,DC=example",user,Jorg Pipit,Jorg Pipit,X'4ac3b67267205069706974',512,138560508000000000,jpipit,"CN=Sales,DC=example"`,
  '"CN=Eva Snipe,DC=example",user,Eva Snipe,Eva Snipe,,66048,9223372036854775807,esnipe,',
  '"CN=Max Quail,DC=example",user,Max Quail,Max Quail,,514,0,mquail,',
);

export const NEWUSERS = `# The spring intake
avocet:"Tide,9;pool:4101:4201:Ada Avocet,Room 2,,:/home/avocet:/bin/sh
bittern:Reed-8-marsh::4201:Ben Bittern:/home/bittern:/bin/bash
curlew:x::waders:Cléo Curlew::
dunlin:::dunlin:::
`;
