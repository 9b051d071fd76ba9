<!-- A user who may only view. Each case aims at an object of its own, in case the server gives way. -->
<cases point="Access" section="3.7.2" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
       xmlns:plm="http://www.omg.org/PLMServices1.0/XMLSchema">
  <case name="Authorization_exception for write" needs="writes reader reader_password">
    <call operation="write">
      <data uid="container" version_id="1.0">
        <plm:Item uid="item">
          <plm:Id>CONFORMANCE-1</plm:Id><plm:Name>Bracket</plm:Name>
          <plm:Item_version uid="version"><plm:Id>A</plm:Id></plm:Item_version>
        </plm:Item>
      </data>
      <fill_result_list>true</fill_result_list>
    </call>
    <created name="item">//PLM_message[Object_uid='item']/New_object_uid</created>
    <keep name="version">//PLM_message[Object_uid='version']/New_object_uid</keep>
    <connect>
      <property name="user">${reader}</property>
      <property name="password">${reader_password}</property>
    </connect>
    <call operation="write">
      <data uid="container" version_id="1.0">
        <plm:Item uid="${item}">
          <plm:Id>CONFORMANCE-1</plm:Id><plm:Name>Holder</plm:Name>
          <plm:Item_version uid="${version}"><plm:Id>A</plm:Id></plm:Item_version>
        </plm:Item>
      </data>
      <fill_result_list>true</fill_result_list>
    </call>
    <fault type="Authorization_exception"/>
    <query xsi:type="svc:Object_by_uid_query"><uid>${item}</uid></query>
    <values of="//Item/Name">Bracket</values>
  </case>

  <case name="Authorization_exception for insert" needs="reader reader_password">
    <connect>
      <property name="user">${reader}</property>
      <property name="password">${reader_password}</property>
    </connect>
    <call operation="insert"><data uid="container" version_id="1.0"/><properties/></call>
    <fault type="Authorization_exception"/>
  </case>

  <case name="Authorization_exception for delete" needs="writes reader reader_password">
    <call operation="write">
      <data uid="container" version_id="1.0">
        <plm:Item uid="item">
          <plm:Id>CONFORMANCE-1</plm:Id><plm:Name>Bracket</plm:Name>
          <plm:Item_version uid="version"><plm:Id>A</plm:Id></plm:Item_version>
        </plm:Item>
      </data>
      <fill_result_list>true</fill_result_list>
    </call>
    <created name="item">//PLM_message[Object_uid='item']/New_object_uid</created>
    <connect>
      <property name="user">${reader}</property>
      <property name="password">${reader_password}</property>
    </connect>
    <call operation="delete"><uids><string>${item}</string></uids></call>
    <fault type="Authorization_exception"/>
    <query xsi:type="svc:Object_by_uid_query"><uid>${item}</uid></query>
    <values of="//Item/Id">CONFORMANCE-1</values>
  </case>

  <case name="Authorization_exception for both file URLs" needs="writes reader reader_password">
    <call operation="write">
      <data uid="container" version_id="1.0">
        <plm:Document_file uid="file" xsi:type="plm:Digital_file">
          <plm:File_id>conformance.txt</plm:File_id>
        </plm:Document_file>
      </data>
      <fill_result_list>true</fill_result_list>
    </call>
    <created name="file">//PLM_message[Object_uid='file']/New_object_uid</created>
    <call operation="get_upload_URL"><file_uid>${file}</file_uid></call>
    <upload>not for the reader</upload>
    <connect>
      <property name="user">${reader}</property>
      <property name="password">${reader_password}</property>
    </connect>
    <call operation="get_download_URL"><file_uid>${file}</file_uid></call>
    <fault type="Authorization_exception"/>
    <call operation="get_upload_URL"><file_uid>${file}</file_uid></call>
    <fault type="Authorization_exception"/>
  </case>
</cases>
